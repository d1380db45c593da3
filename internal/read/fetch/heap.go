package fetch

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
)

// A variable-length string is stored as a descriptor: its length (4 bytes), the
// address of a collection in the global heap (8), and its number there (4).
// A collection is "GCOL", version 1, 3 spare bytes and its size (8), then objects:
// a number (2), 6 bytes not needed here, a size (8), and data padded to 8 bytes.
// Object 0 is the free space at the end.
const (
	descriptorSize = 16
	headerSize     = 16
	heapCacheBytes = 8 << 20
	// libhdf5 grows a collection of small strings up to this size.
	packedCollection = 64 << 10
)

// ErrUseLibrary says that strings must be read through libhdf5 after all.
var ErrUseLibrary = errors.New("the strings need libhdf5")

// Heap reads strings from a file's global heap. It is for one goroutine.
type Heap struct {
	storage     h5.Storage
	limit       int64
	collections map[uint64]*collection
	bytes       int
}

type collection struct {
	data []byte
	// objects has, by number, the offset of each object's header, or 0.
	objects []uint32
}

// NewHeap returns a reader for the strings of the reader's file.
func (s *Reader) NewHeap() *Heap {
	return &Heap{storage: s.Dataset.Storage(), limit: s.options.MaxMemory, collections: map[uint64]*collection{}}
}

// Release frees the collections that have been read.
func (h *Heap) Release() {
	for _, c := range h.collections {
		alloc.Put(c.data)
	}
	clear(h.collections)
	h.bytes = 0
}

// TextSize adds up the lengths that descriptors declare, and checks each
// against the file.
func (h *Heap) TextSize(descriptors []byte) (size int64, err error) {
	for ; len(descriptors) > 0; descriptors = descriptors[descriptorSize:] {
		length := int64(binary.LittleEndian.Uint32(descriptors))
		switch address := binary.LittleEndian.Uint64(descriptors[4:]); {
		case address == 0:
		case address == libraryAddress:
			return 0, ErrUseLibrary
		case length > h.limit:
			return 0, TooLarge("one string", length, h.limit)
		case length > h.storage.Size:
			return 0, fmt.Errorf("it is damaged: a string of %d bytes cannot be in a file of %d", length, h.storage.Size)
		default:
			size += length
		}
	}
	return size, nil
}

// ReadText fills text, of the size that TextSize gave, with the strings, and
// sets ends to where each ends.
func (h *Heap) ReadText(text []byte, ends []int32, descriptors []byte) (err error) {
	var current *collection
	var currentAddress uint64
	at := 0
	for i := range ends {
		d := descriptors[i*descriptorSize:][:descriptorSize]
		length, address := binary.LittleEndian.Uint32(d), binary.LittleEndian.Uint64(d[4:])
		if address != 0 && length != 0 {
			if address != currentAddress {
				if current, err = h.collection(address); err != nil {
					return err
				}
				currentAddress = address
			}
			number := binary.LittleEndian.Uint32(d[12:])
			if number >= uint32(len(current.objects)) || current.objects[number] == 0 {
				return fmt.Errorf("it is damaged: the heap at %d has no string number %d", address, number)
			}
			object := current.data[current.objects[number]:]
			if size := binary.LittleEndian.Uint64(object[8:]); size != uint64(length) {
				return fmt.Errorf("it is damaged: a string of %d bytes is stored as %d", length, size)
			}
			at += copy(text[at:], object[headerSize:][:length])
		}
		ends[i] = int32(at)
	}
	return nil
}

func (h *Heap) collection(address uint64) (*collection, error) {
	if c := h.collections[address]; c != nil {
		return c, nil
	}
	room := h.storage.Size - h.storage.Base
	if room < headerSize || address > uint64(room-headerSize) {
		return nil, fmt.Errorf("it is damaged: a string's address %d is past the end of the file", address)
	}
	offset := h.storage.Base + int64(address)
	var header [headerSize]byte
	if _, err := h.storage.Reader.ReadAt(header[:], offset); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint64(header[8:])
	switch {
	case string(header[:4]) != "GCOL" || size < headerSize || size > uint64(room)-address:
		return nil, fmt.Errorf("it is damaged: there is no sound heap of strings at %d", address)
	case size > uint64(h.limit)+packedCollection:
		return nil, TooLarge("one heap of strings", int64(size), h.limit)
	case header[4] != 1 || size >= 1<<32:
		return nil, ErrUseLibrary
	}
	if h.bytes > heapCacheBytes {
		h.Release()
	}
	c := &collection{data: alloc.Get(int(size))}
	if _, err := h.storage.Reader.ReadAt(c.data, offset); err != nil {
		return nil, err
	}
	if !c.index() {
		return nil, fmt.Errorf("it is damaged: a string overruns the heap at %d", address)
	}
	h.collections[address] = c
	h.bytes += len(c.data) + 4*len(c.objects)
	return c, nil
}

// index finds the objects, and reports whether all lie within the collection.
func (c *collection) index() bool {
	c.objects = make([]uint32, min(len(c.data)/(headerSize+8)+1, 1<<16))
	for at := headerSize; at+headerSize <= len(c.data); {
		number, size := int(binary.LittleEndian.Uint16(c.data[at:])), binary.LittleEndian.Uint64(c.data[at+8:])
		if number == 0 {
			break
		}
		if size > uint64(len(c.data)-at-headerSize) {
			return false
		}
		if number >= len(c.objects) {
			c.objects = append(c.objects, make([]uint32, number+1-len(c.objects))...)
		}
		c.objects[number] = uint32(at)
		at += headerSize + int(size+7)&^7
	}
	return true
}
