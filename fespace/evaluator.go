package fespace

import "math"

// Evaluator evaluates the basis of a Space on its cells. It remembers the last
// cell, and soon stops allocating. It is not safe for concurrent use.
type Evaluator struct {
	space      *Space
	current    int // the cell held in cell
	cell       cell
	transforms []cellTransform // by block
	psi, part  []float64       // each as long as the longest shape
	phi        []float64
	work       []float64
	weights    []float64
}

type cellTransform struct {
	cell   int
	matrix []float64
}

// NewEvaluator returns an Evaluator for s.
func (s *Space) NewEvaluator() *Evaluator {
	ev := &Evaluator{space: s, current: -1, transforms: make([]cellTransform, len(s.blocks))}
	width, size := 0, 0
	for _, b := range s.blocks {
		width, size = max(width, b.Shape.len), max(size, b.Size)
	}
	scratch := make([]float64, 2*width+size)
	ev.psi, ev.part, ev.phi = scratch[:width], scratch[width:2*width], scratch[2*width:]
	return ev
}

func (ev *Evaluator) cellAt(k int) *cell {
	if k != ev.current {
		ev.current = k
		ev.cell.load(ev.space.mesh, k)
		if ev.space.orientations != nil {
			ev.cell.orientation = ev.space.orientations[k]
		}
	}
	return &ev.cell
}

// Transform returns the matrix T that expresses the basis of a block on cell k in
// its Shape: with c and i counted within the block, component c of φᵢ is
//
//	Σⱼ T[(c·Size + i)·Shape.Len() + j] ψⱼ.
//
// It is nil unless the block is Transformed, and valid until the evaluator is used
// on another cell.
func (ev *Evaluator) Transform(k, block int) []float64 {
	b, t := &ev.space.blocks[block], &ev.transforms[block]
	if !b.Transformed {
		return nil
	}
	if t.matrix == nil {
		t.cell, t.matrix = -1, make([]float64, b.Components*b.Size*b.Shape.len)
		ev.work = make([]float64, len(ev.phi)*len(ev.phi))
	}
	if t.cell != k {
		t.cell = k
		ev.space.references[block].transform(ev.cellAt(k), t.matrix, ev.work)
	}
	return t.matrix
}

// Basis sets out[i] to a derivative, in space, of a component of a basis function
// at point l of cell k. Index i counts within the block of the component; the basis
// functions of the other blocks vanish in it. On a curve or a surface the
// derivatives are tangential.
func (ev *Evaluator) Basis(k int, l Bary, component int, d Deriv, out []float64) {
	block := ev.space.blockOf[component]
	b := &ev.space.blocks[block]
	if !b.Transformed {
		ev.mapShape(k, b.Shape, l, d, out[:b.Size])
		return
	}
	psi := ev.psi[:b.Shape.len]
	ev.mapShape(k, b.Shape, l, d, psi)
	t := ev.Transform(k, block)[(component-b.First)*b.Size*len(psi):]
	for i := range b.Size {
		out[i] = dot(psi, t[i*len(psi):])
	}
}

// mapShape evaluates a derivative in space of a shape, by the chain rule.
func (ev *Evaluator) mapShape(k int, shape *Shape, l Bary, d Deriv, out []float64) {
	if d == Value {
		shape.eval(l, d, out)
		return
	}
	clear(out)
	if d.Order() > shape.degree {
		return
	}
	c, part := ev.cellAt(k), ev.part[:len(out)]
	x, y := d.Axes()
	for a := range c.dim {
		ga := &c.grad[a+1]
		if y < 0 {
			shape.eval(l, Dx+Deriv(a), part)
			axpy(out, ga[x], part)
			continue
		}
		for b := range a + 1 {
			gb := &c.grad[b+1]
			factor := ga[x] * gb[y]
			if a != b {
				factor += gb[x] * ga[y]
			}
			shape.eval(l, second(a, b), part)
			axpy(out, factor, part)
		}
	}
}

// Value returns a derivative of a component of the function with dofs u, at point
// l of cell k. A constant comes out exactly if the dofs are its values.
func (ev *Evaluator) Value(u []float64, k int, l Bary, component int, d Deriv) float64 {
	b := &ev.space.blocks[ev.space.blockOf[component]]
	ev.Basis(k, l, component, d, ev.phi)
	dofs := ev.space.CellDofs(k)[b.Offset:][:b.Size]
	// The sum is taken from the dof of greatest weight, which keeps it exact at the nodes too.
	base := 0.0
	if !b.Transformed && b.Shape.sumsToOne {
		heaviest := 0
		for i, phi := range ev.phi[:b.Size] {
			if phi > ev.phi[heaviest] {
				heaviest = i
			}
		}
		if value := u[dofs[heaviest]]; !math.IsInf(value, 0) {
			base = value
		}
	}
	sum := 0.0
	for i, dof := range dofs {
		sum += ev.phi[i] * (u[dof] - base)
	}
	if d == Value {
		return base + sum
	}
	return sum
}
