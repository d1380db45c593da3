package inventory

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

var listSchema = arrow.NewSchema([]arrow.Field{
	textField("path"), textField("kind"), textField("type"),
	sizesField("shape"), sizesField("chunks"),
	textField("filters"), textField("target"),
}, nil)

func textField(name string) arrow.Field {
	return arrow.Field{Name: name, Type: arrow.BinaryTypes.String, Nullable: true}
}

func sizesField(name string) arrow.Field {
	return arrow.Field{Name: name, Type: arrow.ListOf(arrow.PrimitiveTypes.Int64), Nullable: true}
}

// ListRecord returns entries as rows of path, kind, type, shape, chunks,
// filters and target, in garbage-collected memory.
func ListRecord(entries []Entry) arrow.Record {
	b := array.NewRecordBuilder(memory.DefaultAllocator, listSchema)
	defer b.Release()
	for _, e := range entries {
		appendText(b.Field(0), e.Path)
		appendText(b.Field(1), string(e.Kind))
		appendText(b.Field(2), e.Type)
		appendSizes(b.Field(3), e.Shape)
		appendSizes(b.Field(4), e.Chunks)
		appendText(b.Field(5), e.Filters)
		appendText(b.Field(6), e.Target)
	}
	return b.NewRecord()
}

func appendText(b array.Builder, text string) {
	if text == "" {
		b.AppendNull()
	} else {
		b.(*array.StringBuilder).Append(text)
	}
}

func appendSizes(b array.Builder, sizes []int64) {
	list := b.(*array.ListBuilder)
	list.Append(sizes != nil)
	list.ValueBuilder().(*array.Int64Builder).AppendValues(sizes, nil)
}
