package main

import (
	"fmt"
	"io"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/h5read/h5read/arrowout"
)

const (
	progressDelay    = time.Second
	progressInterval = 100 * time.Millisecond
	progressSteps    = 1000
	barCells         = 20
	// barMargin is the cells that the percentage and the frame add to the bar.
	barMargin = 12
)

// progress draws a bar once a job has outlasted progressDelay.
type progress struct {
	quiet       bool
	began, next time.Time
	bar         *progressbar.ProgressBar
	drawn       bool
	textCells   int
}

// start returns the callback that draws on w, or nil if no bar is to be shown.
func (p *progress) start(w io.Writer) func(rows int64, done float64) {
	// A line that wraps cannot be redrawn in place.
	width := terminalWidth(w)
	if p.quiet || width < barCells+barMargin {
		return nil
	}
	p.begin(w, width)
	return func(rows int64, done float64) { p.update(time.Now(), rows, done) }
}

func (p *progress) begin(w io.Writer, width int) {
	p.began, p.textCells = time.Now(), width-barCells-barMargin
	p.next = p.began.Add(progressDelay)
	p.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(barCells),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
}

func (p *progress) update(now time.Time, rows int64, done float64) {
	if now.Before(p.next) {
		return
	}
	p.next, p.drawn = now.Add(progressInterval), true
	text := progressText(now.Sub(p.began), rows, done)
	p.bar.Describe(text[:min(len(text), p.textCells)])
	// A full bar would be final, and indexing fills one for each dataset.
	_ = p.bar.Set(min(int(done*progressSteps), progressSteps-1))
}

func progressText(elapsed time.Duration, rows int64, done float64) string {
	text := fmt.Sprintf("%s rows, %s rows/s", abbreviated(float64(rows)), abbreviated(float64(rows)/elapsed.Seconds()))
	if left := elapsed.Seconds() * (1 - done) / done; left < 1e9 {
		text += fmt.Sprintf(", %s left", time.Duration(left+0.5)*time.Second)
	}
	return text
}

func abbreviated(n float64) string {
	if n < 1000 {
		return fmt.Sprintf("%.0f", n)
	}
	unit := 0
	for n /= 1000; n >= 1000 && unit < 3; n /= 1000 {
		unit++
	}
	return fmt.Sprintf("%.1f%c", n, "kMGT"[unit])
}

// barClearer takes the bar off the screen when a reader ends, before a table is drawn there.
type barClearer struct {
	*arrowout.Reader
	bar *progress
}

func (r barClearer) Err() error {
	r.bar.clear()
	return r.Reader.Err()
}

func (r barClearer) CountRest() (int64, error) {
	defer r.bar.clear()
	return r.Reader.CountRest()
}

// clear takes the bar off the screen until its next update.
func (p *progress) clear() {
	if p.drawn {
		_ = p.bar.Clear()
		p.drawn = false
	}
}
