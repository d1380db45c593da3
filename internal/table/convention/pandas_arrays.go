package convention

import (
	"regexp"
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/spec"
)

// pandasArray is an axis or a block, with what its attributes say of it.
type pandasArray struct {
	dataset
	numpyType string
	// An empty array is stored as a placeholder of one element.
	empty, pickled bool
}

func (a pandasArray) column(label string) spec.Column {
	return spec.Column{Path: a.path, Label: label, NumpyType: a.numpyType}
}

// pickledNone is how PyTables stores Python's None in an attribute.
const pickledNone = "N."

// timeKind has a unit since pandas 2; before that, all times were nanoseconds.
var timeKind = regexp.MustCompile(`^(datetime|timedelta)64(\[\w+\])?$`)

// readableEncodings are those that the rule for text gets right.
var readableEncodings = []string{"", "n.", "utf-8", "utf8", "ascii", "latin-1", "latin1", "iso-8859-1", "cp1252", "windows-1252"}

// openArray opens an array whose type is told by one of its attributes.
func openArray(g *group, name, kindAttribute, subject string) (pandasArray, error) {
	member := g.child(name)
	refuse := func(what, remedy string) (pandasArray, error) {
		return pandasArray{}, g.errorf("%s of this pandas %s %s, which is not decoded; read the stored values as %s, or save it again %s",
			subject, g.mark("pandas_type"), what, member.shownPath(), remedy)
	}
	kind := member.text(kindAttribute)
	if kind == "date" { // in a type that cannot be opened
		return pandasArray{}, g.errorf("%s of this pandas %s holds Python dates, which are not decoded; "+
			"save it again after to_datetime()", subject, g.mark("pandas_type"))
	}
	d, err := g.array(name)
	if err != nil {
		return pandasArray{}, err
	}
	a := pandasArray{dataset: d, empty: d.has("shape") || d.rows() == 0, pickled: d.element.Class == h5.Sequence}
	encoding := g.mark("encoding")
	switch time := timeKind.FindStringSubmatch(kind); {
	case a.pickled || a.empty:
	case d.has("tz") && d.text("tz") != pickledNone:
		return refuse("has a time zone", "after tz_convert(None)")
	case d.text("index_class") == "period":
		return refuse("is a PeriodIndex", "after to_timestamp()")
	case time != nil:
		a.numpyType = map[string]string{"datetime": "M8", "timedelta": "m8"}[time[1]] + time[2]
		if time[2] == "" {
			a.numpyType += "[ns]"
		}
	case kind == "string" && !slices.Contains(readableEncodings, strings.ToLower(encoding)):
		return refuse("is text in "+encoding, `with encoding="UTF-8"`)
	case !slices.Contains([]string{"", "string", "integer", "float", "bool"}, kind):
		return refuse("is of the kind "+kind, "with a plain type")
	case d.element.Bitfield: // PyTables' booleans
		a.numpyType = "bool"
	}
	return a, nil
}

func openAxis(g *group, name, role, remedy string) (pandasArray, error) {
	if variety := g.mark(name + "_variety"); variety != "regular" && variety != "" {
		what := map[bool]string{true: "a MultiIndex", false: "of the variety " + variety}[variety == "multi"]
		return pandasArray{}, g.errorf("the %s of this pandas %s is %s, which is not decoded; "+
			"name its datasets to read them as they are, or save it again after %s", role, g.mark("pandas_type"), what, remedy)
	}
	return openArray(g, name, "kind", "the "+role)
}

func columnNames(g *group, name string) ([]string, error) {
	const remedy = "giving the columns text names"
	axis, err := openAxis(g, name, "column index", remedy)
	switch {
	case err != nil || axis.empty:
		return nil, err
	case axis.pickled || axis.numpyType != "":
		return nil, g.errorf("the column names of this pandas frame are neither all text nor all numbers, and are not decoded; "+
			"name its datasets to read them as they are, or save it again after %s", remedy)
	}
	names, err := axis.read(0, axis.rows())
	if err != nil {
		return nil, err
	}
	return textsOf(names), nil
}

// pandasName returns the name of an index or a series, or "" if that is a pickle.
func pandasName(o object) string {
	name := o.text("name")
	if name == pickledNone || strings.HasSuffix(name, ".") && strings.Contains(name, "\n") {
		return ""
	}
	return name
}
