package parquet

import "github.com/apache/arrow/go/v17/arrow"

// A shredder flattens nested arrays into the levels and values of their leaves.
//
// Its methods take the repetition level of the first position in their range.
// Each later position starts a new item of the innermost list around it, so
// its level is the node's own.
type shredder struct {
	chunks []chunk // one for each leaf
	codes  []int32
}

func (s *shredder) shred(v *view, from, to int, rep byte) error {
	for from < to {
		valid, end := v.validityRun(from, to)
		if !valid {
			v.sawNull = true
			s.addAbsent(v.node, end-from, rep, v.def-1)
		} else if err := s.shredValid(v, from, end, rep); err != nil {
			return err
		}
		from, rep = end, v.rep
	}
	return nil
}

func (s *shredder) shredValid(v *view, from, to int, rep byte) error {
	switch v.kind {
	case arrow.STRUCT:
		for i := range v.parts {
			if err := s.shred(&v.parts[i], v.offset+from, v.offset+to, rep); err != nil {
				return err
			}
		}
		return nil
	case arrow.LIST, arrow.FIXED_SIZE_LIST:
		return s.shredLists(v, from, to, rep)
	case arrow.DICTIONARY:
		values, codes := &v.parts[0], v.ints[from:to]
		for _, code := range codes {
			if code < 0 || int(code) >= values.length {
				return v.errorf("code %d is outside a dictionary of %d values", code, values.length)
			}
		}
		return s.shredPicked(values, codes, rep)
	case arrow.RUN_END_ENCODED:
		return s.shredRuns(v, from, to, rep)
	}
	c := &s.chunks[v.firstLeaf]
	c.addLevels(to-from, rep, v.rep, v.def)
	return c.addRange(v, from, to)
}

// addAbsent gives every leaf of n count entries with no value: nulls or empty lists.
func (s *shredder) addAbsent(n *node, count int, rep, def byte) {
	for i := n.firstLeaf; i < n.endLeaf; i++ {
		s.chunks[i].addLevels(count, rep, n.rep, def)
	}
}

func (s *shredder) shredLists(v *view, from, to int, rep byte) error {
	items := &v.parts[0]
	for ; from < to; rep = v.rep {
		first, end := v.itemStart(from), from+1
		if first == v.itemStart(end) {
			s.addAbsent(v.node, 1, rep, v.def)
			from = end
			continue
		}
		// Items without lists of their own take one entry each, so many lists
		// can go at once and have their starts marked afterwards.
		for !items.hasList && end < to && v.itemStart(end) < v.itemStart(end+1) {
			end++
		}
		last := v.itemStart(end)
		if err := s.shred(items, first, last, rep); err != nil {
			return err
		}
		for leaf := v.firstLeaf; leaf < v.endLeaf; leaf++ {
			reps := s.chunks[leaf].reps
			for i := from + 1; i < end; i++ {
				reps[len(reps)-last+v.itemStart(i)] = v.rep
			}
		}
		from = end
	}
	return nil
}

func (s *shredder) shredRuns(v *view, from, to int, rep byte) error {
	// The values may hold runs too, which must not reuse these codes.
	codes := s.codes[:0]
	s.codes = nil
	for run, length := range v.runs(from, to) {
		for range length {
			codes = append(codes, int32(run))
		}
	}
	err := s.shredPicked(&v.parts[0], codes, rep)
	s.codes = codes
	return err
}

// shredPicked adds the positions of v that codes lists.
func (s *shredder) shredPicked(v *view, codes []int32, rep byte) error {
	if v.isLeaf() && !v.isEncoded() && v.validity == nil && v.kind != arrow.NULL {
		c := &s.chunks[v.firstLeaf]
		c.addLevels(len(codes), rep, v.rep, v.def)
		return c.addPicked(v, codes)
	}
	for _, code := range codes {
		if err := s.shred(v, int(code), int(code)+1, rep); err != nil {
			return err
		}
		rep = v.rep
	}
	return nil
}
