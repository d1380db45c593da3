package bridge

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/output"
)

// spell names an option as it is typed in Python.
func spell(word string) string {
	name := strings.ReplaceAll(strings.TrimPrefix(word, "--"), "-", "_")
	switch name {
	case "h5read ls", "h5read attrs":
		return strings.Replace(name, " ", ".", 1)
	case "h5read index", "base=1":
		return word
	case "rse", "rle", "ree", "delta", "row_number", "filename", "group":
		return "h5read." + name
	case "dict":
		return "h5read.dictionary"
	case "list":
		return "h5read.ragged"
	case "each", "limit", "missing", "rows", "select", "shard":
		return name + "=" // which alone would read as part of the sentence
	case "decode=false":
		return "decode=False"
	case "allow_external", "anonymous", "decode", "exclusive", "flatten", "hyperslab", "instance_credentials",
		"lengths", "lenient", "no_lock", "parquet_compact", "raw_text", "starts", "swmr", "tidy":
		return name + "=True"
	}
	return name
}

// wrong is a fault of the call.
type wrong struct{ error }

func wrongf(format string, args ...any) error { return wrong{fmt.Errorf(format, args...)} }

// multiline is a fault in a condition, whose further lines point at it.
type multiline interface {
	error
	Multiline()
}

func failure(err error) notice {
	lines, kind := []string{err.Error()}, "other"
	_, inCall := errors.AsType[wrong](err)
	_, inCondition := errors.AsType[multiline](err)
	if inCondition {
		lines = strings.Split(err.Error(), "\n")
	}
	for i := range lines {
		lines[i] = output.Escape(lines[i])
	}
	switch {
	case inCall || inCondition || errors.Is(err, arrowout.ErrInvalidQuery) || errors.Is(err, h5.ErrNotFound):
		kind = "query"
	case errors.Is(err, fs.ErrNotExist):
		kind = "missing"
	}
	return notice{"error": []string{kind, strings.Join(lines, "\n")}}
}

// ReportCrash stands in for supervise.Report. The notice goes to standard
// error, since the crash may have cut a line on the socket short.
func ReportCrash(stderr io.Writer, place, cause string) {
	words := strings.Split(cause, " ")
	for i, word := range words {
		if strings.HasPrefix(word, "--") {
			words[i] = spell(word)
		}
	}
	_ = json.NewEncoder(stderr).Encode(notice{"error": []string{"other", place + strings.Join(words, " ")}})
}
