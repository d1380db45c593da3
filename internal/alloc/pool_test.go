package alloc

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestBuffersAreAlignedAndWasteLittle(t *testing.T) {
	for n := 0; n < 1<<22; n += 1 + n/37 {
		b := Get(n)
		require.Len(t, b, n)
		require.LessOrEqual(t, cap(b), max(512, n+n/4))
		require.Zero(t, uintptr(unsafe.Pointer(unsafe.SliceData(b)))%64, "%d bytes", n)
		Put(b)
	}
}

func TestABufferOfAnotherSizeIsNotHandedOut(t *testing.T) {
	foreign := make([]byte, 600)
	Put(foreign)
	require.NotSame(t, &foreign[0], &Get(600)[0])
}
