package scan

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// warnings collects from any goroutine, once a cause, for one to deliver.
type warnings struct {
	mutex   sync.Mutex
	seen    map[[2]string]bool
	pending []string
	waiting atomic.Bool
}

// mostCauses keeps memory flat over any number of files.
const mostCauses = 1000

// add reports a cause for the first file that has it.
func (w *warnings) add(file, path, cause string) {
	w.addOnce([2]string{path, cause}, file, path, cause)
}

// adderIn is add for one of many groups, which reports a cause for the first that has it.
func (w *warnings) adderIn(group string) func(file, path, cause string) {
	return func(file, path, cause string) {
		path = cmp.Or(path, group)
		w.addOnce([2]string{strings.TrimPrefix(path, group), cause}, file, path, cause)
	}
}

func (w *warnings) addOnce(key [2]string, file, path, cause string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.seen[key] || len(w.seen) > mostCauses {
		return
	}
	if w.seen == nil {
		w.seen = map[[2]string]bool{}
	}
	w.seen[key] = true
	message := strings.Join(slices.DeleteFunc([]string{file, path, cause}, func(s string) bool { return s == "" }), ": ")
	if len(w.seen) > mostCauses {
		message = "there are too many warnings; the rest are left out"
	}
	w.pending = append(w.pending, message)
	w.waiting.Store(true)
}

func (w *warnings) deliver(to func(string)) {
	if !w.waiting.Load() {
		return
	}
	w.mutex.Lock()
	pending := w.pending
	w.pending = nil
	w.waiting.Store(false)
	w.mutex.Unlock()
	for _, message := range pending {
		to(message)
	}
}
