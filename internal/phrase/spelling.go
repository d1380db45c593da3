package phrase

import (
	"cmp"
	"regexp"
	"strings"
	"sync"
)

// goNames has every word by which a message may name an option. Messages are
// written in the command's words, and each door respells them for its users.
var goNames = map[string]string{
	"--allow-external": "AllowExternal", "--anonymous": "Anonymous", "--batch-rows": "BatchRows",
	"--decode": "Decode", "--decode=false": "KeepStored", "--deleted": "Deleted", "--delta": "Delta",
	"--dict": "Dict", "--each": "Each", "--encode": "Encoding", "--filename": "Filename",
	"--flatten": "Flatten", "--format": "Format", "--group": "Group", "--hyperslab": "Hyperslab",
	"--identity": "Identity", "--instance-credentials": "InstanceCredentials", "--known-hosts": "KnownHosts",
	"--limit": "Limit", "--list": "List", "--max-memory": "MaxMemory", "--missing": "Missing",
	"--no-lock": "NoLock", "--raw-text": "RawText", "--ree": "REE", "--rle": "RLE",
	"--row-number": "RowNumber", "--rows": "Rows", "--rse": "RSE", "--select": "Select",
	"--shard": "Shard", "--swmr": "SWMR", "--threads": "Threads", "--tidy": "Tidy", "--where": "Where",
	"h5read attrs": "Attributes", "h5read index": "WriteIndex", "h5read ls": "Tree",
	"lenient": "Lenient", "base=1": "Base1", "exclusive": "Exclusive",
}

// pairOption comes before an option of a pair, whose name is an ordinary word.
const pairOption = "option "

// optionWords also matches quoted text, which is the user's and is passed over.
var optionWords = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`"(?:[^"\\]|\\.)*"|(?:^|[ (])(--[a-z-]+(?:=false)?|h5read [a-z]+|` + pairOption + `[a-z]+(?:=1)?)`)
})

// Respell returns a message with its options as spell names them. spell is
// given words such as "--decode", "h5read ls" and "lenient", and may return ""
// to keep one. A nil spell gives the Go API's names. Only the first line is
// looked at, since further ones quote the user.
func Respell(message string, spell func(word string) string) string {
	if spell == nil {
		spell = func(word string) string { return goNames[word] }
	}
	line, _, _ := strings.Cut(message, "\n")
	var respelled strings.Builder
	done := 0
	for _, match := range optionWords().FindAllStringSubmatchIndex(line, -1) {
		from, to := match[2], match[3]
		if from < 0 || !endsWord(line[to:]) {
			continue
		}
		if word := strings.TrimPrefix(line[from:to], pairOption); goNames[word] != "" {
			respelled.WriteString(line[done:to-len(word)] + cmp.Or(spell(word), word))
			done = to
		}
	}
	return respelled.String() + message[done:]
}

// endsWord tells "--tidy." from a file that is called --tidy.h5.
func endsWord(rest string) bool {
	rest = strings.TrimLeft(rest, ".,;:)")
	return rest == "" || rest[0] == ' '
}

// RespellError is [Respell] for an error. It returns err itself if nothing changes.
func RespellError(err error, spell func(word string) string) error {
	if err == nil {
		return nil
	}
	if text := Respell(err.Error(), spell); text != err.Error() {
		return &respelled{text, err}
	}
	return err
}

type respelled struct {
	text  string
	cause error
}

func (r *respelled) Error() string { return r.text }
func (r *respelled) Unwrap() error { return r.cause }
