// Package faults misbehaves in C, as libhdf5 does on damaged files.
package faults

/*
#include <stdio.h>
#include <stdlib.h>

static int *volatile nowhere;

static void segfault(void) { *nowhere = 1; }
static void double_free(void) { void *volatile p = malloc(32); free(p); free(p); abort(); }
static void spin(void) { for (volatile int forever = 1; forever;) {} }
static void chatter(void) { for (int i = 0; i < 1 << 14; i++) fputs("HDF5-DIAG: Error detected in HDF5\n", stderr); }
static int overflow(int depth) { volatile char pad[256] = {0}; return depth < 0 ? 0 : overflow(depth + 1) + pad[depth & 255]; }
static void hog(void) { volatile char *p = malloc(1 << 20); for (int i = 0; i < 1 << 20; i += 512) p[i] = 1; }
*/
import "C"

// ByName holds the faults.
var ByName = map[string]func(){
	"segfault":    func() { C.segfault() },
	"abort":       func() { C.abort() },
	"double-free": func() { C.double_free() },
	"overflow":    func() { C.overflow(0) },
	"exit":        func() { C.exit(0) },
	"spin":        func() { C.spin() },
	"chatter":     func() { C.chatter() },
	"leak-1MiB":   func() { C.hog() },
}
