//go:build mpi

package launch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/mpi"
	"github.com/ritzfem/ritz/solvers/mpi/internal/wire"
)

// TestMPI starts itself under mpirun, on this host alone.
func TestMPI(t *testing.T) {
	if launchedTasks(os.Getenv) > 0 {
		testRank(t)
		return
	}
	for _, ranks := range []int{2, 3} {
		args := []string{
			"-np", strconv.Itoa(ranks), "--oversubscribe", "--bind-to", "none", "--timeout", "120", "--mca", "mpi_yield_when_idle", "1",
			"--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
		}
		if os.Getuid() == 0 {
			args = append(args, "--allow-run-as-root")
		}
		if out, err := exec.Command("mpirun", append(args, os.Args[0], "-test.run=^TestMPI$")...).CombinedOutput(); err != nil {
			t.Errorf("%d ranks: %v\n%s", ranks, err, out)
		}
	}
}

// tally counts what becomes of the instances of MUMPS.
type tally struct {
	*transport
	made, freed, factored, short int
}

type talliedEngine struct {
	wire.Engine
	*tally
}

func (t *tally) NewEngine(members []int, isComplex, symmetric bool, pivotTol float64) (wire.Engine, error) {
	t.made++
	e, err := t.transport.NewEngine(members, isComplex, symmetric, pivotTol)
	return talliedEngine{e, t}, err
}

func (e talliedEngine) Free() { e.freed++; e.Engine.Free() }

func (e talliedEngine) Factor(values []float64, margin int) wire.Status {
	status := e.Engine.Factor(values, margin)
	if e.factored++; status.Code < 0 {
		e.short++
	}
	return status
}

func testRank(t *testing.T) {
	link, err := start()
	if err != nil {
		t.Fatal(err)
	}
	if threads, err := link.shareCores(runtime.NumCPU()); err != nil || threads != max(1, runtime.NumCPU()/link.size) {
		t.Errorf("%d threads, error %v", threads, err)
	}
	link.chunk = 100_000
	counts := &tally{transport: link}
	world, status := mpi.NewWorld(counts), 0
	failure := errors.Join(chunksArriveWhole(t.Context(), world.Comm()), delayedPivots(t.Context(), world.Comm(), counts))
	if failure != nil {
		status = 1
	}
	if _, err := world.Leave(status, time.Second, func() { fmt.Println(failure) }); err != nil || failure != nil {
		t.Error(err, failure)
	}
}

// chunksArriveWhole sends packets of many chunks, and collects garbage while they are in flight.
func chunksArriveWhole(ctx context.Context, c *mpi.Comm) error {
	payload := func(rank, n int) []int {
		values := make([]int, n)
		for i := range values {
			values[i] = i*c.Size() + rank
		}
		return values
	}
	sizes := []int{400_000, 0, 12_500, 3, 100_000}
	for _, n := range sizes {
		if _, err := c.Send((c.Rank()+1)%c.Size(), mpi.Message{Parts: [][]byte{mpi.Bytes(payload(c.Rank(), n))}}); err != nil {
			return err
		}
		runtime.GC()
	}
	for _, n := range sizes {
		r, _ := c.Receive(mpi.AnySource)
		if err := r.Wait(ctx); err != nil {
			return err
		}
		if m, from := r.Message(); !slices.Equal(mpi.Values[int](m.Parts[0]), payload(from, n)) {
			return fmt.Errorf("the message of %d values has changed", n)
		}
	}
	return nil
}

// delayedPivots solves with a symmetric matrix whose diagonal is zero, so that
// many pivots are delayed, and the analysis underestimates the workspace.
func delayedPivots(ctx context.Context, c *mpi.Comm, counts *tally) error {
	const side, n = 40, 1600
	random := rand.New(rand.NewPCG(1, 2))
	var rows, cols []int
	var values []float64
	add := func(i, j int, v float64) {
		if i%c.Size() == c.Rank() {
			rows, cols, values = append(rows, i, j), append(cols, j, i), append(values, v, v)
		}
	}
	for i := range n {
		add(i, (i+1)%n, random.NormFloat64())
		add(i, (i+side)%n, random.NormFloat64())
	}
	a, err := solvers.FromTriplets(n, n, rows, cols, values)
	if err != nil {
		return err
	}
	x, b := make([]float64, n), make([]float64, n)
	a.MulVec(b, 1, slices.Repeat([]float64{1}, n), 0)
	for range 3 {
		s := &mpi.Solver[float64]{Comm: c, Master: mpi.Summed, PivotTol: 0.5}
		for _, scale := range []float64{1, 2} {
			scaled := a.Scaled(scale)
			for range 2 {
				if err := s.Solve(ctx, scaled, x, b, false); err != nil {
					return err
				}
			}
			if miss := max(math.Abs(scale*slices.Min(x)-1), math.Abs(scale*slices.Max(x)-1)); !(miss <= 1e-7) {
				return fmt.Errorf("the solution is off by %g", miss)
			}
		}
	}
	if counts.made != 3 || counts.freed != 2 || counts.factored-counts.short != 6 || counts.short == 0 {
		return fmt.Errorf("%d instances were made and %d freed; of %d factorisations, %d lacked workspace", counts.made, counts.freed, counts.factored, counts.short)
	}
	return nil
}
