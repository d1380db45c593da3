package convention

import (
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

// A NeXus NXevent_data group has datasets with a row an event and others with a
// row a pulse. event_index gives each pulse's first event.
const pulseStarts, pulseTimes = "event_index", "event_time_zero"

// Names tell the two kinds apart where lengths cannot. Besides the standard's,
// these are the ones that ISIS and SNS write.
var (
	eventMeasures = []string{"event_id", "event_time_offset", "event_pixel_id", "event_time_of_flight"}
	perEvent      = append([]string{"pulse_height", "event_weight"}, eventMeasures...)
	perPulse      = []string{
		pulseStarts, pulseTimes, "pulse_time", "event_frame_number", "frame_number", "period_number",
		"is_frame_complete", "running", "veto_flag", "proton_charge",
	}
)

func recogniseEvents(g *group) string {
	if strings.TrimSpace(g.mark("NX_class")) == "NXevent_data" {
		return "NXevent_data"
	}
	return ""
}

func eventColumns(g *group) ([]spec.Column, error) {
	m, err := g.members()
	if err != nil {
		return nil, err
	}
	candidates := slices.DeleteFunc(slices.Clone(m.arrays), func(d dataset) bool {
		return strings.HasPrefix(d.name(), "cue_") || d.name() == "total_counts"
	})
	pulses, err := countPulses(g)
	if err != nil {
		return nil, err
	}
	events, err := countEvents(g, candidates, m)
	if err != nil {
		return nil, err
	}
	if err := pulses.checkClosing(events); err != nil {
		return nil, err
	}

	var columns []spec.Column
	var others, doubtful []string
	spreadHint := ""
	for _, d := range candidates {
		switch name := d.name(); {
		case pulses != nil && name == pulseStarts:
		case pulses != nil && name == pulseTimes:
			column := spec.Pair(spec.RSE, pulses.starts.path, d.path, rse.Options{Lenient: true})
			column.Label = pulseTimes
			columns = append(columns, column)
		case d.rows() != events || slices.Contains(perPulse, name):
			if others = append(others, d.withLength()); pulses.fits(d) {
				spreadHint = "; --rse " + pulses.starts.path + ",DATASET,lenient spreads one that has a row a pulse"
			}
		default:
			if columns = append(columns, d.column(name)); pulses.fits(d) && events > 1 && !slices.Contains(perEvent, name) {
				doubtful = append(doubtful, name)
			}
		}
	}
	if others = append(others, m.leftOut...); len(others) > 0 {
		g.warnf("left out of the table of %s: %s%s", counted(events, "event"), enumerate(others), spreadHint)
	}
	if len(doubtful) > 0 {
		g.warnf("there are as many pulses as events (%d); taken to have a row an event: %s", events, enumerate(doubtful))
	}
	return columns, nil
}

func countEvents(g *group, candidates []dataset, m members) (int64, error) {
	var first *dataset
	for _, name := range eventMeasures {
		if !g.child(name).exists() {
			continue
		}
		d, err := g.array(name)
		if err != nil {
			return 0, err
		}
		if first == nil {
			first = &d
		}
		if err := g.checkRows(name, d.rows(), first.name(), first.rows()); err != nil {
			return 0, err
		}
	}
	if first != nil {
		return first.rows(), nil
	}
	for _, d := range candidates {
		if slices.Contains(perEvent, d.name()) {
			return d.rows(), nil
		}
	}
	held := m.summary()
	if len(m.arrays) > 0 {
		held = "its datasets are " + enumerate(namesOf(m.arrays))
	}
	return 0, g.errorf("the NXevent_data group has no events, for it has neither event_id nor event_time_offset: %s", held)
}

// pulseList is nil for a group that lacks either half, as the standard allows.
type pulseList struct {
	group         *group
	starts, times dataset
}

func countPulses(g *group) (*pulseList, error) {
	if !g.child(pulseStarts).exists() || !g.child(pulseTimes).exists() {
		return nil, nil
	}
	p := &pulseList{group: g}
	var err error
	if p.starts, err = g.array(pulseStarts); err != nil {
		return nil, err
	}
	if p.times, err = g.array(pulseTimes); err != nil {
		return nil, err
	}
	if extra := p.starts.rows() - p.times.rows(); extra != 0 && extra != 1 {
		return nil, p.mismatch()
	}
	return p, nil
}

// checkClosing accepts one start too many only if it ends the last pulse, and
// does not begin one that has lost its time.
func (p *pulseList) checkClosing(events int64) error {
	if p == nil || p.starts.rows() == p.times.rows() {
		return nil
	}
	last, err := p.starts.integers(p.times.rows(), 1)
	if err == nil && last[0] < events {
		return p.mismatch()
	}
	return err
}

func (p *pulseList) mismatch() error {
	return p.group.errorf("%s has the wrong length: %s, but %s has %d, and each needs one a pulse; "+
		"name the datasets themselves to read them as they are",
		pulseTimes, counted(p.times.rows(), "value"), pulseStarts, p.starts.rows())
}

func (p *pulseList) fits(d dataset) bool { return p != nil && d.rows() == p.times.rows() }
