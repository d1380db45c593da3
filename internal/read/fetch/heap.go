package fetch

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
)

// A variable-length value is stored as a descriptor: its items (4 bytes), the
// address of a collection in the global heap (8), and its number there (4).
// A collection is "GCOL", version 1, 3 spare bytes and its size (8), then objects:
// a number (2), 6 bytes not needed here, a size (8), and data padded to 8 bytes.
// Object 0 is the free space at the end.
const (
	descriptorSize = 16
	headerSize     = 16
	heapCacheBytes = 8 << 20
	// libhdf5 grows a collection of small values from the one size to the other.
	smallestCollection = 4 << 10
	packedCollection   = 64 << 10
)

// ErrUseLibrary says that values must be read through libhdf5 after all.
var ErrUseLibrary = errors.New("the values need libhdf5")

// Heap reads strings and sequences from a file's global heap. It is for one goroutine.
type Heap struct {
	storage     h5.Storage
	limit       int64
	collections map[uint64]*collection
	bytes       int
	// used counts the bytes that Size has granted since Allow.
	used, allowed int64
}

type collection struct {
	data []byte
	// objects has, by number, the offset of each object's header, or 0.
	objects []uint32
	// pooled holds objects.
	pooled []byte
	// unread counts down from the number of objects that are not empty.
	unread int
}

// NewHeap returns a reader for the values of the reader's file.
func (s *Reader) NewHeap() *Heap {
	return &Heap{storage: s.Dataset.Storage(), limit: s.options.MaxMemory, collections: map[uint64]*collection{}}
}

// Release frees the collections that have been read.
func (h *Heap) Release() {
	for address := range h.collections {
		h.drop(address)
	}
}

func (h *Heap) drop(address uint64) {
	c := h.collections[address]
	h.bytes -= c.size()
	alloc.Put(c.data)
	alloc.Put(c.pooled)
	delete(h.collections, address)
}

func (c *collection) size() int { return cap(c.data) + 4*len(c.objects) }

// Allow bounds the bytes of all the values that are read from now on.
func (h *Heap) Allow(bytes int64) { h.used, h.allowed = 0, bytes }

// Size adds up the bytes that n descriptors declare, and checks each against
// the file. They start every stride bytes, and count items of itemSize bytes.
func (h *Heap) Size(descriptors []byte, n, stride, itemSize int) (size int64, err error) {
	most := min(h.limit, h.storage.Size) / int64(itemSize)
	for i := 0; i < n && size <= h.allowed && size < math.MaxInt64/2; i++ {
		d := descriptors[i*stride:][:descriptorSize]
		if binary.LittleEndian.Uint64(d[4:]) == 0 {
			continue
		}
		items := int64(binary.LittleEndian.Uint32(d))
		if items > most {
			return 0, h.refuse(alloc.Product(items, int64(itemSize)))
		}
		size += items * int64(itemSize)
	}
	if h.used += size; h.used > h.allowed {
		return 0, TooLarge("its variable-length data", h.used, h.allowed)
	}
	return size, nil
}

func (h *Heap) refuse(size int64) error {
	if size > h.limit {
		return TooLarge("one value", size, h.limit)
	}
	return fmt.Errorf("it is damaged: a value of %d bytes cannot be in a file of %d", size, h.storage.Size)
}

// Read fills dst, of the size that Size gave, with the values, and sets ends to
// the number of items up to the end of each.
func (h *Heap) Read(dst []byte, ends []int32, descriptors []byte, stride, itemSize int) (err error) {
	var current *collection
	var currentAddress uint64
	var end int32
	for i := range ends {
		d := descriptors[i*stride:][:descriptorSize]
		items, address := binary.LittleEndian.Uint32(d), binary.LittleEndian.Uint64(d[4:])
		if address != 0 && items != 0 {
			if address != currentAddress {
				if current, err = h.collection(address); err != nil {
					return err
				}
				currentAddress = address
			}
			number := binary.LittleEndian.Uint32(d[12:])
			if number >= uint32(len(current.objects)) || current.objects[number] == 0 {
				return fmt.Errorf("it is damaged: the heap at %d has no value number %d", address, number)
			}
			object, length := current.data[current.objects[number]:], uint64(items)*uint64(itemSize)
			if size := binary.LittleEndian.Uint64(object[8:]); size != length {
				return fmt.Errorf("it is damaged: a value of %d bytes is stored as %d", length, size)
			}
			dst = dst[copy(dst, object[headerSize:][:length]):]
			end += int32(items)
			// The next collection then takes this one's memory, which is still in the cache.
			if current.unread--; current.unread == 0 {
				h.drop(address)
				currentAddress = 0
			}
		}
		ends[i] = end
	}
	return nil
}

func (h *Heap) collection(address uint64) (*collection, error) {
	if c := h.collections[address]; c != nil {
		return c, nil
	}
	room := h.storage.Size - h.storage.Base
	if room < headerSize || address > uint64(room-headerSize) {
		return nil, fmt.Errorf("it is damaged: a value's address %d is past the end of the file", address)
	}
	offset := h.storage.Base + int64(address)
	// One read gets the header, and with luck the whole collection.
	first := int64(smallestCollection)
	if first > room-int64(address) || h.storage.Size == math.MaxInt64 {
		first = headerSize
	}
	header := alloc.Get(int(first))
	if _, err := h.storage.Reader.ReadAt(header, offset); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint64(header[8:])
	switch {
	case string(header[:4]) != "GCOL" || size < headerSize || size > uint64(room)-address:
		return nil, fmt.Errorf("it is damaged: there is no sound heap of values at %d", address)
	case size > uint64(h.limit)+packedCollection:
		return nil, TooLarge("one heap of values", int64(size), h.limit)
	case header[4] != 1 || size >= 1<<32:
		return nil, ErrUseLibrary
	}
	if h.bytes > heapCacheBytes {
		h.Release()
	}
	c := &collection{data: header[:min(int64(size), first)]}
	if int64(size) > first {
		c.data = alloc.Get(int(size))
		copy(c.data, header)
		alloc.Put(header)
		if _, err := h.storage.Reader.ReadAt(c.data[first:], offset+first); err != nil {
			return nil, err
		}
	}
	if !c.index() {
		return nil, fmt.Errorf("it is damaged: a value overruns the heap at %d", address)
	}
	h.collections[address] = c
	h.bytes += c.size()
	return c, nil
}

// index finds the objects, and reports whether all lie within the collection.
func (c *collection) index() bool {
	c.pooled = alloc.Get(4 * min(len(c.data)/(headerSize+8)+1, 1<<16))
	c.objects = arrays.Cast[uint32](c.pooled)
	clear(c.objects)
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
		if size > 0 {
			c.unread++
		}
		at += headerSize + int(size+7)&^7
	}
	return true
}
