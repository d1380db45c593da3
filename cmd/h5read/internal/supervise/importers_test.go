package supervise

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

// Linking this package forks the program, which no importer of the library expects.
func TestThePublicPackagesDoNotLinkThisOne(t *testing.T) {
	const module = "github.com/h5read/h5read/"
	deps, err := exec.Command("go", "list", "-deps", module+"arrowout", module+"h5", module+"rse").Output()
	require.NoError(t, err)
	require.Contains(t, string(deps), module+"internal/libhdf5")
	require.NotContains(t, string(deps), module+"cmd/h5read/internal/supervise")
}
