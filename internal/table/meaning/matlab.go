package meaning

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
)

// matlabRule is for version 7.3 of MATLAB's files, which store an array column
// by column, and so with its dimensions in reverse.
var matlabRule = rule{read: readMATLAB}

const matlabClass = "MATLAB_class"

// matlabTypes has the element type of each class that is plain data.
var matlabTypes = map[string]arrow.DataType{
	"double": arrow.PrimitiveTypes.Float64, "single": arrow.PrimitiveTypes.Float32,
	"int8": arrow.PrimitiveTypes.Int8, "int16": arrow.PrimitiveTypes.Int16, "int32": arrow.PrimitiveTypes.Int32, "int64": arrow.PrimitiveTypes.Int64,
	"uint8": arrow.PrimitiveTypes.Uint8, "uint16": arrow.PrimitiveTypes.Uint16, "uint32": arrow.PrimitiveTypes.Uint32, "uint64": arrow.PrimitiveTypes.Uint64,
	"logical": arrow.FixedWidthTypes.Boolean, "char": arrow.BinaryTypes.String, "cell": arrow.BinaryTypes.String,
	"canonical empty": arrow.PrimitiveTypes.Float64, "struct": arrow.Null,
}

func readMATLAB(r *reading) error {
	class, err := r.classInMATLAB()
	if class == "" || err != nil {
		return err
	}
	r.applies(true, matlabClass)
	r.applies(false, "MATLAB_int_decode", "MATLAB_empty")
	if isEmpty(r.attributes) {
		return r.readEmpty(class)
	}
	r.arrange(class == "char" && arrow.IsInteger(r.value.ID()))
	switch stored := r.element.Class; {
	case r.Text:
		r.add(step{gives: arrow.BinaryTypes.String, joins: true, apply: joinCodes})
	case class == "logical" && stored == h5.Integer:
		r.add(truth)
	case class == "cell" && stored == h5.Reference && r.dataset.Storage().Linked:
		return errors.New("it is a cell in a linked file, whose references hold only there; read that file itself")
	case class == "cell" && stored == h5.Reference:
		r.add(cellTexts(r.file))
	}
	return nil
}

// classInMATLAB returns "" for a dataset that is not MATLAB's.
func (r *reading) classInMATLAB() (string, error) {
	a := r.get(matlabClass)
	if !a.absent() {
		return a.text(), checkClass(a)
	}
	// A field of a struct array is a cell in all but name.
	if group, _ := r.parentPath(); r.dataset.Type.Class == h5.Reference && attributeAt(r.file, group, matlabClass).text() == "struct" {
		r.Causes = append(r.Causes, "the "+matlabClass+" of its struct")
		return "cell", nil
	}
	return "", nil
}

func checkClass(a attribute) error {
	switch class := a.text(); {
	case class == "":
		return a.errorf("but the name of a class is needed")
	case matlabTypes[class] == nil:
		return fmt.Errorf("it is a MATLAB object of the class %q, whose contents only MATLAB can read; save it as plain arrays there", class)
	}
	return nil
}

// CheckGroup refuses a group that is a MATLAB object.
func CheckGroup(f *h5.File, path string) error {
	if a := attributeAt(f, path, matlabClass); !a.absent() {
		return checkClass(a)
	}
	return nil
}

// arrange gives MATLAB's rows, and a vector as a plain column.
func (r *reading) arrange(text bool) {
	stored := r.dataset.Shape
	r.Text = text && len(stored) > 0
	r.Vector = !r.Text && len(stored) == 2 && slices.Contains(stored, 1)
	// A row vector is stored as a column already.
	r.Transposed = len(stored) > 1 && (!r.Vector || stored[1] != 1)
	shape := r.Shape(stored)
	r.Single = len(shape) == 0 || (r.Text || r.Vector) && slices.Equal(shape, []int64{1})
}

func isEmpty(a *attributes) bool {
	flag, _ := a.get("MATLAB_empty").number(0)
	return flag != 0
}

// readEmpty finds the type of the rows that there are none of. Such an array
// stores its dimensions in place of values.
func (r *reading) readEmpty(class string) error {
	r.Empty = matlabTypes[class]
	if !slices.Equal(r.dataset.Shape, []int64{2}) || r.element.Class != h5.Integer || class == "char" {
		return nil
	}
	stored, err := readAll(r.dataset, 1<<10)
	if err != nil {
		return err
	}
	// A matrix of no rows keeps its width, to agree with files in which it has some.
	if dims := floatsOf(stored); dims[0] == 0 && dims[1] > 1 && dims[1] <= math.MaxInt32 {
		r.emptyRow = []int64{int64(dims[1])}
	}
	return nil
}

// joinCodes spells each list of character codes.
func joinCodes(_ Batch, lists *array.Data) (*array.Data, error) {
	codes, width := codesOf(arrays.Child(lists, 0)), widthOf(lists)
	texts, size := make([]string, lists.Len()), 0
	for i := range texts {
		texts[i] = spell(codes[i*width:][:width])
		size += len(texts[i])
	}
	if size > math.MaxInt32 {
		return nil, convert.ErrOffsets
	}
	return arrays.Strings(texts...), nil
}

func codesOf(integers *array.Data) []int64 {
	codes := make([]int64, integers.Len())
	arrays.Widen(codes, integers)
	return codes
}

// spell reads UTF-16, as MATLAB writes it, or whole code points, as hdf5storage
// may. Like all text, it ends at a NUL.
func spell(codes []int64) string {
	text := make([]byte, 0, len(codes))
	for i := 0; i < len(codes) && codes[i] != 0; i++ {
		letter := rune(min(max(codes[i], -1), math.MaxInt32))
		if utf16.IsSurrogate(letter) && i+1 < len(codes) {
			if pair := utf16.DecodeRune(letter, rune(codes[i+1])); pair != utf8.RuneError {
				letter, i = pair, i+1
			}
		}
		text = utf8.AppendRune(text, letter)
	}
	return string(text)
}
