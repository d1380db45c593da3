package spec

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPicksFollowNumPy(t *testing.T) {
	all := []Pick{{Count: 9}, {Count: 5}, {Count: 4}}
	for slice, want := range map[string][]Pick{
		"[:]":                          all,
		"[...]":                        all,
		"[:, -1]":                      {all[0], {Start: 4, Count: 1, Single: true}, all[2]},
		"[...,0]":                      {all[0], all[1], {Count: 1, Single: true}},
		"[:,1:4,:-1,]":                 {all[0], {Start: 1, Count: 3}, {Count: 3}},
		"[:,3:1,-9:]":                  {all[0], {Start: 3}, all[2]},
		"[:,2:99999999999999999999,:]": {all[0], {Start: 2, Count: 3}, all[2]},
	} {
		got, err := Picks(slice, []int64{9, 5, 4})
		require.NoError(t, err, slice)
		require.Equal(t, want, got, slice)
	}
	for slice, reason := range map[string]string{
		"[0,1]": "--rows", "[]": "--rows", "[:,1,2,3]": "too many indices", "[:,::2]": "step",
		"[:,5]": "out of range", "[:,-6]": "out of range", "[:,1.5]": "neither", "[:,,1]": "neither", "[:,...,...]": "neither",
	} {
		_, err := Picks(slice, []int64{9, 5, 4})
		require.ErrorContains(t, err, reason, slice)
	}
}
