package spec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/rse"
)

type option struct {
	name string
	set  *bool
}

func (c *Column) switches() []option {
	return []option{{"lenient", &c.Options.Lenient}, {"base=1", &c.Options.OneBased}, {"exclusive", &c.Options.Exclusive}}
}

var boundsNames = []string{column.Ends: "ends", column.Lengths: "lengths", column.Starts: "starts"}

// BoundsName returns what the index of a list holds, as its option is called.
func (c Column) BoundsName() string { return boundsNames[c.Bounds] }

func (c *Column) setOption(word string) error {
	switches := c.switches()
	if i := slices.IndexFunc(switches, func(o option) bool { return o.name == word }); i >= 0 {
		*switches[i].set = true
		return nil
	}
	switch bounds := column.Bounds(slices.Index(boundsNames, word)); {
	case word == "base=0":
	case c.Kind != List:
		return fmt.Errorf("unknown option %q: the options are lenient, base=1 and exclusive; %s", word, commaHint)
	case bounds < 0:
		return fmt.Errorf("unknown option %q: the options of a list are lengths, starts and base=1; %s", word, commaHint)
	case c.Bounds != column.Ends && c.Bounds != bounds:
		return fmt.Errorf("the index of a list holds %s or %s, not both", boundsNames[c.Bounds], word)
	default:
		c.Bounds = bounds
	}
	return nil
}

// optionWords is the inverse of setOption.
func (c Column) optionWords() (words []string) {
	if c.Bounds != column.Ends {
		words = append(words, boundsNames[c.Bounds])
	}
	for _, option := range c.switches() {
		if *option.set {
			words = append(words, option.name)
		}
	}
	return words
}

// Check refuses options that do not suit a pair's kind.
func (c Column) Check() error {
	switch form, isRun := c.Kind.Form(); {
	case isRun:
		return rse.Check(form, 0, 0, c.Options)
	case c.Options.Lenient || c.Options.Exclusive:
		return errors.New("the option lenient and the option exclusive are for runs, not lists")
	case c.Options.OneBased && c.Bounds != column.Starts:
		return fmt.Errorf("the option base=1 is for a list's starts, not its %s", boundsNames[c.Bounds])
	}
	return nil
}
