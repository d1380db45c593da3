// Package alloc sizes and recycles memory. The sizes that a file declares may be
// far too large to multiply, so they saturate; buffers are pooled, so that a scan
// neither clears nor collects the memory that it is about to fill.
package alloc
