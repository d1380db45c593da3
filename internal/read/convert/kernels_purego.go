//go:build !amd64 || purego

package convert

import "github.com/h5read/h5read/h5"

func (packing) packVector([]byte, Elements) int { return 0 }

func widenHalvesVector([]uint32, []byte) int { return 0 }

func lookUpVector([]uint32, uint32, []uint32) (int, uint32) { return 0, 0 }

func markOthersVector(_, _ []byte, _ byte) int { return 0 }

func trimVector([]byte, []int32, Elements, *h5.Type) (done, size int) { return 0, 0 }

func skipASCIIVector([]byte) int { return 0 }

func validUTF8Vector([]byte) (checked int, valid bool) { return 0, true }
