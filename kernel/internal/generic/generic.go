// Package generic holds Go source for the standard library's generic functions.
// The binary has no instances of them for the types in a cell, so the evaluator
// instantiates and interprets these instead.
//
// Each package under std is one file whose functions have the names, signatures
// and behaviour of the originals. A file may import packages on offer to cells
// and have unexported helpers, but has no variables and no methods.
package generic

import "embed"

//go:embed std/cmp/cmp.go std/errors/errors.go std/iter/iter.go std/maps/maps.go
//go:embed std/math/rand/v2/rand.go std/reflect/reflect.go std/slices/slices.go std/sync/sync.go
var sources embed.FS

// Source returns the file that stands in for a standard package's generic
// functions.
func Source(path string) (src []byte, ok bool) {
	dir := "std/" + path
	entries, err := sources.ReadDir(dir)
	if err != nil {
		return nil, false
	}
	src, err = sources.ReadFile(dir + "/" + entries[0].Name())
	return src, err == nil
}
