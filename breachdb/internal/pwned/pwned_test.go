package pwned

import (
	"errors"
	"fmt"
	"testing"
)

// A download is a made-up file with one row for each value of a hash's first
// seven digits. It counts the bytes read from it.
type download struct{ read int }

const rowSize, allRows = hashLen + len(":7\n"), 1 << 28

func nthHash(i int64) string { return fmt.Sprintf("%07X%033d", i, 0) }

func (d *download) ReadAt(p []byte, offset int64) (int, error) {
	for n := 0; n < len(p); {
		at := offset + int64(n)
		n += copy(p[n:], (nthHash(at/int64(rowSize)) + ":7\n")[at%int64(rowSize):])
	}
	d.read += len(p)
	return len(p), nil
}

func TestHugeFileIsSearchedInPlace(t *testing.T) {
	for _, i := range []int64{0, 1, 123_456_789, allRows - 1} {
		d := &download{}
		if n, err := InFile(d, allRows*int64(rowSize), nthHash(i)); n != 7 || err != nil || d.read > 20_000 {
			t.Errorf("row %d: %d, %v after reading %d bytes", i, n, err, d.read)
		}
	}
}

func TestHalfADownloadPassesNothingBeyondItsEnd(t *testing.T) {
	if _, err := InFile(&download{}, allRows/2*int64(rowSize), nthHash(allRows-9)); !errors.Is(err, errIncomplete) {
		t.Errorf("got %v", err)
	}
}
