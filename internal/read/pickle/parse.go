package pickle

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/h5read/h5read/h5"
)

// What a parse is charged for its parts, with the spare room of growing slices.
const (
	itemBytes = 2 * int64(unsafe.Sizeof(item{}))
	nodeBytes = 2 * int64(unsafe.Sizeof(node{}))
)

// machine is Python's stack machine, less everything that has an effect. After
// its first fault it only gives zero values.
type machine struct {
	*tree
	at          int
	stack, memo []item
	marks       []int
	// spare is the bytes that may yet be taken, and deepest the stack that is paid for.
	spare   int64
	deepest int
	err     error
}

// Parse reads a whole pickle, of any protocol. Its result refers to data. If
// data and result would take over limit bytes, the error is [h5.ErrTooLarge].
// It takes time in proportion to the data, and does not recurse.
func Parse(data []byte, limit int64) (Value, error) {
	m := machine{tree: &tree{data: data}, spare: limit}
	m.charge(int64(len(data)))
	for m.err == nil {
		if opcode := byte(m.unsigned(1)); opcode != '.' {
			m.step(opcode)
			continue
		}
		if result := m.pop(); m.at < len(data) {
			m.fail("more follows its end")
		} else if m.err == nil {
			return Value{m.tree, result}, nil
		}
	}
	if errors.Is(m.err, h5.ErrTooLarge) {
		return Value{}, fmt.Errorf("its pickle is %w: it takes over %d bytes once parsed; --max-memory raises the limit", m.err, limit)
	}
	return Value{}, m.err
}

func (m *machine) fail(cause string) {
	if m.err == nil {
		m.err = fmt.Errorf("its pickle is damaged at byte %d: %s", m.at, cause)
	}
}

func (m *machine) charge(size int64) bool {
	if m.spare -= size; m.spare < 0 && m.err == nil {
		m.err = h5.ErrTooLarge
	}
	return m.err == nil
}

// step does one opcode. The names are those of Python's pickletools.
func (m *machine) step(opcode byte) {
	switch opcode {
	case 0x80: // PROTO
		m.protocol = m.unsigned(1)
	case 0x95: // FRAME
		m.take(8)
	case '(': // MARK
		if m.charge(itemBytes) {
			m.marks = append(m.marks, len(m.stack))
		}
	case '0': // POP, of a mark too
		if len(m.stack) == m.floor() {
			m.popMarked()
		} else {
			m.pop()
		}
	case '1': // POP_MARK
		m.popMarked()
	case '2': // DUP
		m.push(m.top())

	case 0x94: // MEMOIZE
		m.remember(uint64(len(m.memo)))
	case 'p', 'q', 'r': // PUT, BINPUT, LONG_BINPUT
		m.remember(m.memoKey(opcode - 'p'))
	case 'g', 'h', 'j': // GET, BINGET, LONG_BINGET
		m.recall(m.memoKey(opcode - 'g'))

	case ']': // EMPTY_LIST
		m.pushNode(List, item{}, nil)
	case ')', 0x85, 0x86, 0x87: // EMPTY_TUPLE, TUPLE1, TUPLE2, TUPLE3
		m.pushNode(Tuple, item{}, m.popLast(max(int(opcode)-0x84, 0)))
	case '}': // EMPTY_DICT
		m.pushNode(Dict, item{}, nil)
	case 'l': // LIST
		m.pushNode(List, item{}, m.popMarked())
	case 't': // TUPLE
		m.pushNode(Tuple, item{}, m.popMarked())
	case 'd': // DICT
		m.pushNode(Dict, item{}, m.popMarked())
	case 0x8f: // EMPTY_SET
		m.push(item{kind: Other})
	case 0x91: // FROZENSET
		m.popMarked()
		m.push(item{kind: Other})
	case 'a': // APPEND
		m.extend(List, m.popLast(1))
	case 'e': // APPENDS
		m.extend(List, m.popMarked())
	case 's': // SETITEM
		m.extend(Dict, m.popLast(2))
	case 'u': // SETITEMS
		m.extend(Dict, m.popMarked())
	case 0x90: // ADDITEMS
		m.popMarked()
	default:
		m.stepObject(opcode)
	}
}

// stepObject records what Python would import and call.
func (m *machine) stepObject(opcode byte) {
	switch opcode {
	case 'c': // GLOBAL
		m.pushNode(Global, item{}, []item{m.lineItem(), m.lineItem()})
	case 0x93: // STACK_GLOBAL
		m.pushNode(Global, item{}, m.popLast(2))
	case 0x92: // NEWOBJ_EX, whose keywords are dropped
		m.pop()
		fallthrough
	case 'R', 0x81: // REDUCE, NEWOBJ
		arguments := Value{m.tree, m.pop()}
		if callee := m.pop(); arguments.kind != Tuple {
			m.fail("a call has no tuple of arguments")
		} else if m.pushNode(Call, callee, nil); m.err == nil {
			// Sharing them keeps many calls with one large tuple cheap.
			m.nodes[len(m.nodes)-1].items = arguments.node().items
		}
	case 'i': // INST
		m.line()
		m.line()
		fallthrough
	case 'o': // OBJ
		m.popMarked()
		m.push(item{kind: Other})
	case 'b': // BUILD
		if state, target := m.pop(), m.top(); target.kind == Call {
			m.nodes[target.bits].state = state
		}
	default:
		m.push(m.literal(opcode))
	}
}

func (m *machine) take(n uint64) []byte {
	if n > uint64(len(m.data)-m.at) {
		m.fail("it ends too soon")
		return nil
	}
	m.at += int(n)
	return m.data[m.at-int(n) : m.at]
}

// unsigned reads a little-endian integer.
func (m *machine) unsigned(size uint64) uint64 {
	var wide [8]byte
	copy(wide[:], m.take(size))
	return binary.LittleEndian.Uint64(wide[:])
}

func (m *machine) line() []byte {
	length := bytes.IndexByte(m.data[m.at:], '\n')
	if length < 0 {
		m.take(math.MaxUint64)
		return nil
	}
	return m.take(uint64(length) + 1)[:length]
}

func (m *machine) lineItem() item {
	from := m.at
	return item{Text, uint32(len(m.line())), int64(from)}
}

func (m *machine) push(it item) {
	if len(m.stack) == m.deepest {
		m.deepest++
		m.charge(itemBytes)
	}
	m.stack = append(m.stack, it)
}

// floor is the part of the stack that lies under the last mark.
func (m *machine) floor() int {
	if len(m.marks) == 0 {
		return 0
	}
	return m.marks[len(m.marks)-1]
}

// popLast returns items that are valid until the next push.
func (m *machine) popLast(n int) []item {
	rest := len(m.stack) - n
	if rest < m.floor() {
		m.fail("it takes from an empty stack")
		return make([]item, n)
	}
	last := m.stack[rest:]
	m.stack = m.stack[:rest]
	return last
}

func (m *machine) pop() item { return m.popLast(1)[0] }

func (m *machine) top() item {
	it := m.pop()
	m.stack = append(m.stack, it)
	return it
}

func (m *machine) popMarked() []item {
	if len(m.marks) == 0 {
		m.fail("a mark is missing")
		return nil
	}
	marked := m.popLast(len(m.stack) - m.floor())
	m.marks = m.marks[:len(m.marks)-1]
	return marked
}

func (m *machine) pushNode(kind Kind, callee item, items []item) {
	if m.charge(nodeBytes + itemBytes*int64(len(items))) {
		m.nodes = append(m.nodes, node{items: append([]item(nil), items...), callee: callee})
		m.push(item{kind: kind, bits: int64(len(m.nodes) - 1)})
	}
}

// extend adds to the list or dict on top. What another object is given is dropped.
func (m *machine) extend(kind Kind, items []item) {
	if target := m.top(); target.kind == kind && m.charge(itemBytes*int64(len(items))) {
		m.nodes[target.bits].items = append(withRoom(m.nodes[target.bits].items, len(items)), items...)
	}
}

// withRoom doubles, where append would leave four times the result as garbage.
func withRoom(items []item, more int) []item {
	if len(items)+more <= cap(items) {
		return items
	}
	return append(make([]item, 0, max(2*len(items), len(items)+more)), items...)
}

// memoKey reads a key as a line, a byte or four.
func (m *machine) memoKey(form byte) uint64 {
	switch form {
	case 0:
		return uint64(m.decimal(m.line()).bits)
	case 1:
		return m.unsigned(1)
	}
	return m.unsigned(4)
}

// remember refuses a key that no pickle of this size has a use for.
func (m *machine) remember(key uint64) {
	if key > uint64(len(m.data)) {
		m.fail("a memo key is out of range")
		return
	}
	if more := int(key) + 1 - len(m.memo); more > 0 && m.charge(itemBytes*int64(more)) {
		m.memo = withRoom(m.memo, more)[:key+1]
	}
	if m.err == nil {
		m.memo[key] = m.top()
	}
}

func (m *machine) recall(key uint64) {
	if key >= uint64(len(m.memo)) || m.memo[key].kind == Absent {
		m.fail("it recalls what was never stored")
		return
	}
	m.push(m.memo[key])
}
