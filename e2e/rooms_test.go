package e2e

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/h5read/h5read/"

func goList(t *testing.T, args ...string) string {
	list := exec.Command("go", append([]string{"list"}, args...)...)
	list.Dir = checkout
	out, err := list.Output()
	require.NoError(t, err)
	return string(out)
}

func TestDoorsUseOnlyPublicPackages(t *testing.T) {
	doors := 0
	for line := range strings.Lines(goList(t, "-e", "-f", "{{.ImportPath}} {{.Imports}}", "./...")) {
		if strings.HasPrefix(line, module+"cmd/") || strings.HasPrefix(line, module+"duckdb") {
			doors++
			assert.NotContains(t, line, module+"internal/")
		}
	}
	require.NotZero(t, doors)
}

func TestTheReaderLinksNoParquetOrCommandLine(t *testing.T) {
	linked := goList(t, "-deps", "./arrowout")
	require.Contains(t, linked, module+"internal/scan")
	for line := range strings.Lines(linked) {
		assert.NotRegexp(t, `parquet|cobra|pflag|progressbar|h5read/cmd/`, line)
	}
}
