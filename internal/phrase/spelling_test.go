package phrase

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRespell(t *testing.T) {
	for message, want := range map[string]string{
		"--where: no such column":                      "Where: no such column",
		"use --swmr, or (--no-lock).":                  "use SWMR, or (NoLock).",
		"--decode applies it; --decode=false silences": "Decode applies it; KeepStored silences",
		"the option base=1 counts; h5read ls lists":    "the option Base1 counts; Tree lists",
		"lenient/starts: the option lenient reads":     "lenient/starts: the option Lenient reads",
		// What the user or the file named stays.
		`no column "a --tidy b" in --tidy.h5 or x--tidy`: `no column "a --tidy b" in --tidy.h5 or x--tidy`,
		"--where: bad\n  a --tidy b":                     "Where: bad\n  a --tidy b",
		"run ptrepack --complib zlib":                    "run ptrepack --complib zlib",
	} {
		assert.Equal(t, want, Respell(message, nil))
	}
	sql := func(word string) string { return map[string]string{"--tidy": "tidy := true"}[word] }
	assert.Equal(t, "tidy := true or --each", Respell("--tidy or --each", sql))
}

func TestEveryFlagInAMessageCanBeRespelled(t *testing.T) {
	ofOtherPrograms := map[string]bool{"--complib": true, "--build-arg": true}
	flag, found := regexp.MustCompile(`["( ](--[a-z][a-z-]+)`), 0
	look := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		code, err := os.ReadFile(path)
		var tokens scanner.Scanner
		tokens.Init(token.NewFileSet().AddFile(path, -1, len(code)), code, nil, 0)
		for _, kind, text := tokens.Scan(); kind != token.EOF; _, kind, text = tokens.Scan() {
			if !strings.Contains(text, " ") {
				continue // an argument of some program
			}
			for _, match := range flag.FindAllStringSubmatch(text, -1) {
				found++
				assert.True(t, goNames[match[1]] != "" || ofOtherPrograms[match[1]], "%s names %s", path, match[1])
			}
		}
		return err
	}
	for _, folder := range []string{"arrowout", "h5", "internal", "output", "remote", "rse"} {
		require.NoError(t, filepath.WalkDir(filepath.Join("../..", folder), look))
	}
	require.Greater(t, found, 10)
}
