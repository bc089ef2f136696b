package codend

import (
	"fmt"
	"os"
	"time"
)

// A Progress is told that done of total steps of a stage are finished. Total is 0 when it
// is not known beforehand. The calls of one job never overlap, but may come from any
// goroutine, and the job waits for each. A nil Progress reports nothing.
type Progress func(stage string, done, total int)

// TerminalProgress returns a Progress that keeps one line of f up to date, for one job at a
// time. It returns nil if f is not a terminal, so that logs and pipes stay clean.
func TerminalProgress(f *os.File) Progress {
	if info, err := f.Stat(); err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return nil
	}
	const clearLine = "\r\x1b[K"
	var last time.Time
	return func(stage string, done, total int) {
		switch {
		case done == total:
			fmt.Fprint(f, clearLine)
			return
		case time.Since(last) < 100*time.Millisecond:
			return
		case total > 0:
			fmt.Fprintf(f, "%s%s: %d of %d\r", clearLine, stage, done, total)
		default:
			fmt.Fprintf(f, "%s%s: %d\r", clearLine, stage, done)
		}
		last = time.Now()
	}
}
