package outfile

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOutputHasNoNameBeforeCommit(t *testing.T) {
	t.Chdir(t.TempDir())
	f, err := Create("out")
	require.NoError(t, err)
	defer f.Discard()
	requireFolder(t)
}
