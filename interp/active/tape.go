package active

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Tape is one evaluation of a function whose derivatives are wanted. Once it has
// ended, what it computed counts as a constant in every other computation.
type Tape struct {
	variables *record
	results   []Real
	ended     bool
}

// maxSeeds bounds the derivatives that the variables of a forward Tape hold together.
const maxSeeds = 1 << 27

var (
	errNested = errors.New("a function that is being differentiated cannot use the derivatives of one that depends on its variables: there are no second derivatives")
	errEnded  = errors.New("this value comes from a gradient that has been computed, and its derivatives are gone")
)

// Record evaluates f at x. In forward mode the derivatives are computed on the
// way, with a direction for each variable. If f panics, the Tape still ends.
func Record(x []float64, forward bool, f func(x []Real) []Real) (*Tape, error) {
	t, n := new(Tape), len(x)
	t.variables = &record{tape: t, size: n, reverse: !forward}
	if forward {
		if n*n > maxSeeds {
			return nil, fmt.Errorf("%d variables are too many for forward derivatives; write func areal for reverse ones", n)
		}
		t.variables.directions, t.variables.dots = n, make([]float64, n*n)
		for i := range n {
			t.variables.dots[i*n+i] = 1
		}
	}
	defer func() { t.ended = true }()
	t.results = f(outputs(x, t.variables))
	return t, nil
}

// Values returns the results of the function.
func (t *Tape) Values() []float64 { return Values(t.results) }

// Inherited reports whether a result depends on a value of an earlier Tape.
func (t *Tape) Inherited() bool {
	return slices.ContainsFunc(t.results, func(y Real) bool {
		return y.from != nil && (y.from.inherited || y.from.tape != t && y.stale())
	})
}

// Jacobian returns the derivatives of the results with respect to the variables,
// row after row. In reverse mode each row takes one sweep.
func (t *Tape) Jacobian() ([]float64, error) {
	n := t.variables.size
	rows := make([]float64, len(t.results)*n)
	for i, y := range t.results {
		switch row := rows[i*n:][:n]; {
		case y.from == nil, y.from.tape != t && y.stale():
		case y.from.tape != t:
			return nil, errCombining(t, y.from.tape)
		case y.from.fault != nil:
			return nil, y.from.fault
		case y.from.reverse:
			if err := t.sweep(y, row); err != nil {
				return nil, err
			}
		default:
			for j := range row {
				row[j] = y.from.dot(y.index, j)
			}
		}
	}
	return rows, nil
}

// Release frees the records, which values that outlive the Tape would otherwise keep.
func (t *Tape) Release() {
	for _, r := range t.history(t.results) {
		r.inputs = nil
	}
	t.results = nil
}

func errCombining(a, b *Tape) error {
	if a == nil || b == nil {
		return errMixed
	}
	return errNested
}

func (t *Tape) holds(x Real) bool { return x.from != nil && x.from.tape == t }

// history returns the records that ys depend on, each before those that it depends on.
func (t *Tape) history(ys []Real) []*record {
	var records []*record
	reach := func(xs []Real) {
		for _, x := range xs {
			if t.holds(x) && !x.from.seen {
				x.from.seen, records = true, append(records, x.from)
			}
		}
	}
	reach(ys)
	for k := 0; k < len(records); k++ {
		for _, in := range records[k].inputs {
			reach(in.Of)
			reach([]Real{{from: in.whole}})
		}
	}
	for _, r := range records {
		r.seen = false
	}
	slices.SortStableFunc(records, func(a, b *record) int { return cmp.Compare(b.depth, a.depth) })
	return records
}

func (t *Tape) addAdjoint(x Real, v float64) {
	if r := x.from; v != 0 && t.holds(x) {
		if r.bar == nil {
			r.bar = make([]float64, r.size)
		}
		r.bar[x.index] += v
	}
}

func (t *Tape) sweep(y Real, gradient []float64) error {
	records := t.history([]Real{y})
	defer func() {
		for _, r := range records {
			r.bar = nil
		}
	}()
	t.addAdjoint(y, 1)
	for _, r := range records {
		if r == t.variables || !nonzero(r.bar) {
			continue
		}
		if err := t.pull(r); err != nil {
			return err
		}
		r.bar = nil
	}
	copy(gradient, t.variables.bar)
	return nil
}

func (t *Tape) pull(r *record) error {
	for _, in := range r.inputs {
		op, err := in.Derivative()
		if op == nil && err == nil {
			continue
		}
		out := make([]float64, len(in.Of))
		if from := in.whole; from != nil {
			if from.bar == nil {
				from.bar = make([]float64, from.size)
			}
			out = from.bar
		}
		if err == nil {
			err = op.Pull(out, r.bar)
		}
		if err != nil {
			return err
		}
		for i, x := range in.Of {
			t.addAdjoint(x, out[i])
		}
	}
	return nil
}
