// Package active gives numbers derivatives, forward or in reverse.
//
// An operation on active numbers supplies its linearisation, and nothing else is
// generic over them. If its inputs descend from [Real.Seeded] or from a forward
// [Record], the derivatives of its outputs are computed at once. If they descend from
// a reverse one, the operation is recorded, and [Tape.Jacobian] later runs the records
// backwards. A record stands for a whole operation, such as a linear solve, and lives
// only as long as a result that depends on it.
package active

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Real is a number with its derivatives. Without any it is a constant, as the zero Real is.
type Real struct {
	Value float64
	from  *record
	index int // among the outputs of from
}

// Complex is a complex number with derivatives with respect to real parameters.
type Complex struct {
	Re, Im Real
}

// record is one operation. In forward mode it has only directions and dots.
type record struct {
	tape       *Tape // nil if the derivatives come from Seeded
	inherited  bool  // the outputs depend on a value of an earlier Tape
	size       int
	directions int
	dots       []float64 // the derivatives, output after output

	formula *formula // of a single output; see Operate
	fault   error    // why the outputs have no derivatives

	reverse bool
	inputs  []input
	depth   int       // more than that of any input
	bar     []float64 // the adjoints of the outputs, during a sweep
	seen    bool
}

// Operator is the derivative of the outputs of an operation with respect to one input.
type Operator interface {
	// Push adds the operator times dot to out.
	Push(out, dot []float64) error
	// Pull adds its transpose times bar to out.
	Pull(out, bar []float64) error
}

// Input is an argument of an operation. Neither it nor what Derivative reads may
// change afterwards. Derivative is called only if it is needed, and returns nil
// if the outputs do not depend on the input.
type Input struct {
	Of         []Real
	Derivative func() (Operator, error)
}

// input is an Input as a record keeps it. Most are all the outputs of one operation
// in their order, and then that stands for the list.
type input struct {
	Input
	whole *record
}

func compacted(in Input) input {
	from := in.Of[0].from
	if from == nil || !from.reverse || from.size != len(in.Of) {
		return input{Input: in}
	}
	for i, x := range in.Of {
		if x.from != from || x.index != i {
			return input{Input: in}
		}
	}
	return input{Input{nil, in.Derivative}, from}
}

var errMixed = errors.New("derivatives from SetDiff and those of gradient or an optimiser cannot be mixed in one value; write GetVal(...) to drop the first")

// maxDirections bounds the number of forward derivatives of a number.
const maxDirections = 1 << 20

// Constants returns numbers without derivatives.
func Constants(values []float64) []Real { return outputs(values, nil) }

func outputs(values []float64, from *record) []Real {
	xs := make([]Real, len(values))
	for i, v := range values {
		xs[i] = Real{v, from, i}
	}
	return xs
}

// Values returns the numbers without their derivatives.
func Values(xs []Real) []float64 {
	values := make([]float64, len(xs))
	for i, x := range xs {
		values[i] = x.Value
	}
	return values
}

// Varies reports whether x has any derivative, or had one on a Tape that has ended.
func (x Real) Varies() bool { return x.from != nil }

func (x Real) stale() bool { return x.from != nil && x.from.tape != nil && x.from.tape.ended }

// Any reports whether any of the numbers has a derivative.
func Any(xs []Real) bool { return slices.ContainsFunc(xs, Real.Varies) }

// Derivative returns the forward derivative of x in a direction.
func (x Real) Derivative(direction int) (float64, error) {
	if direction < 0 {
		return 0, fmt.Errorf("there is no derivative number %d", direction)
	}
	switch {
	case x.stale():
		return 0, errEnded
	case x.from == nil:
		return 0, nil
	case x.from.reverse:
		return 0, errMixed
	case x.from.fault != nil:
		return 0, x.from.fault
	}
	return x.from.dot(x.index, direction), nil
}

func (r *record) dot(output, direction int) float64 {
	if direction >= r.directions {
		return 0
	}
	return r.dots[output*r.directions+direction]
}

// Seeded returns x with its forward derivative in a direction set to dot.
func (x Real) Seeded(direction int, dot float64) (Real, error) {
	if x.stale() {
		x = Real{Value: x.Value}
	}
	if _, err := x.Derivative(direction); err != nil {
		return x, err
	}
	if direction >= maxDirections {
		return x, fmt.Errorf("a number has at most %d forward derivatives", maxDirections)
	}
	old := cmp.Or(x.from, &record{})
	if old.tape != nil {
		return x, errMixed
	}
	r := &record{size: 1, directions: max(direction+1, old.directions)}
	for k := range r.directions {
		r.dots = append(r.dots, old.dot(x.index, k))
	}
	r.dots[direction] = dot
	return Real{x.Value, r, 0}, nil
}

// Apply returns the outputs of an operation, which have these values.
func Apply(values []float64, inputs ...Input) ([]Real, error) {
	r := &record{size: len(values)}
	var live, stale *record
	for _, in := range inputs {
		var last *record
		varies := false
		for _, x := range in.Of {
			if x.from == nil || x.from == last {
				continue
			}
			if last = x.from; x.stale() {
				stale = last
				continue
			}
			if live != nil && live.tape != last.tape {
				return nil, errCombining(live.tape, last.tape)
			}
			live, varies, r.inherited = last, true, r.inherited || last.inherited
			r.fault = cmp.Or(r.fault, last.fault)
			r.directions, r.depth = max(r.directions, last.directions), max(r.depth, last.depth+1)
		}
		if varies {
			r.inputs = append(r.inputs, compacted(in))
		}
	}
	switch {
	case live == nil && stale == nil:
		return Constants(values), nil
	case live == nil:
		r.tape = stale.tape
		return outputs(values, r), nil
	}
	if r.tape, r.reverse, r.inherited = live.tape, live.reverse, r.inherited || stale != nil; r.reverse {
		return outputs(values, r), nil
	}
	return outputs(values, r), r.push()
}

func (r *record) push() error {
	inputs := r.inputs
	r.inputs, r.dots = nil, make([]float64, r.size*r.directions)
	out := make([]float64, r.size)
	for _, in := range inputs {
		op, err := in.Derivative()
		if err != nil {
			return err
		}
		dot := make([]float64, len(in.Of))
		for k := 0; op != nil && k < r.directions; k++ {
			for i, x := range in.Of {
				if x.from != nil && !x.stale() {
					dot[i] = x.from.dot(x.index, k)
				}
			}
			if !nonzero(dot) {
				continue
			}
			clear(out)
			if err := op.Push(out, dot); err != nil {
				return err
			}
			for i, v := range out {
				r.dots[i*r.directions+k] += v
			}
		}
	}
	return nil
}

func nonzero(v []float64) bool { return slices.ContainsFunc(v, func(x float64) bool { return x != 0 }) }
