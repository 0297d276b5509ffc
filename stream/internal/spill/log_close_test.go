package spill

import (
	"runtime"
	"testing"
)

func TestLogIsClosedWithItsOwner(t *testing.T) {
	budget := NewBudget(1<<20, t.TempDir())
	tie := func() *[64]byte {
		owner, log := new([64]byte), NewLog(budget)
		if _, err := log.Write([]byte("x")); err != nil {
			t.Fatal(err)
		}
		CloseWith(owner, log)
		return owner
	}
	kept := tie()
	tie()
	for tries := 0; budget.used.Load() > logChunk && tries < 5000; tries++ {
		runtime.GC()
	}
	if used := budget.used.Load(); used != logChunk {
		t.Errorf("%d bytes are taken while one owner is left, want %d", used, logChunk)
	}
	if budget.Close(); budget.used.Load() != 0 {
		t.Errorf("%d bytes are taken after the run", budget.used.Load())
	}
	runtime.KeepAlive(kept)
}
