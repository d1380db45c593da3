// Package parquet writes Arrow records as a Parquet file, front to back, so
// the output may be a pipe.
//
// Write flattens each record into the open row group, one chunk of levels and
// values for each leaf column. Workers take the chunks of a full group, choose
// an encoding for each from its data and compress its pages, while the caller
// fills the next group.
//
// The metadata, encodings and hash tables are parquet-go's, but the page writer
// is not. On the 20M rows of BenchmarkWrite, parquet-go's column writers take
// 1.6 s of CPU, because every value is boxed, and this package takes 0.4 s.
// Its struct writer takes 0.5 s, but on one goroutine and from rows of a Go
// type. Both fix a column's encoding before they see any data.
package parquet
