package meaning

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/read/arrays"
)

// rhdf5Rule makes nulls of R's NA, which rhdf5 stores as R holds it.
var rhdf5Rule = rule{read: readNA}

func readNA(r *reading) error {
	const numbers, texts = "rhdf5-NA.OK", "as.na"
	switch id := r.value.ID(); {
	case id == arrow.STRING && r.has(texts):
		r.applies(true, texts)
		r.applies(false, numbers)
		r.add(nullTexts("NA"))
	case !r.has(numbers):
	case id == arrow.INT8 && r.get("storage.mode").text() == "logical":
		r.applies(true, numbers)
		r.add(nullNumbers[int8](math.MinInt8))
	case id == arrow.INT32:
		r.applies(true, numbers)
		r.add(nullNumbers[int32](math.MinInt32))
	case id == arrow.INT64:
		r.applies(true, numbers)
		r.add(nullNumbers[int64](math.MinInt64))
	case id == arrow.FLOAT64:
		// As stored it is a NaN, which misleads nobody, so it is no cause for a warning.
		r.applies(false, numbers)
		r.add(nulling(hideRealNA, func(s zonemap.Stats) zonemap.Stats {
			return nullIf(s, func(i int) bool { return s.NaNs[i] > 0 })
		}))
	}
	return nil
}

// hideRealNA tells NA from other NaNs as R does, by the low word.
func hideRealNA(valid []byte, data *array.Data) {
	for i, v := range arrays.Values[float64](data) {
		if math.IsNaN(v) && uint32(math.Float64bits(v)) == 1954 {
			bitutil.ClearBit(valid, i)
		}
	}
}
