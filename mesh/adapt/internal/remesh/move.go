package remesh

import (
	"math"

	"github.com/ritzfem/ritz/mesh/adapt/internal/skin"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// model returns the energy of the cells round v, which is the sum of their inverse
// qualities, the direction in which it falls, and a definite estimate of its Hessian.
func (r *remesher) model(v int32) (energy float64, descent space.Vec, hessian space.Tensor) {
	n, stiffness := &r.nodes[v], 0.0
	m := &n.metric
	for _, k := range r.vertices[v].ball {
		t := r.tets[k].from(v)
		a, b, c := r.nodes[t[1]].at.Sub(n.at), r.nodes[t[2]].at.Sub(n.at), r.nodes[t[3]].at.Sub(n.at)
		normal, g := space.Normal(a, b, c), a.Add(b).Add(c)
		pull := m.Apply(g)
		inverse := 1 / (4*(m.Squared(a)+m.Squared(b)+m.Squared(c)) - pull.Dot(g))
		push := normal.Scale(-1 / normal.Dot(a))            // the gradient of ln volume
		slope := push.Scale(2).Add(pull.Scale(6 * inverse)) // of ln quality
		weight := 1 / r.qualities[k]
		energy, descent, stiffness = energy+weight, descent.Add(slope.Scale(weight)), stiffness+12*weight*inverse
		hessian.AddSquare(weight, slope)
		hessian.AddSquare(weight, push)
	}
	if !r.solid { // springs of equal strength
		for _, w := range r.neighbours(v) {
			descent, stiffness = descent.Add(m.Apply(r.nodes[w].at.Sub(n.at))), stiffness+1
		}
		for _, k := range r.vertices[v].fan {
			energy += 1 / r.faceQuality(&r.Faces[k])
		}
	}
	hessian.Accumulate(stiffness, m)
	return energy, descent, hessian
}

// move takes a Newton step on the energy round v, along its patch or its curve if it has one.
func (r *remesher) move(v int32) bool {
	w := &r.vertices[v]
	if w.kind >= fixed {
		return false
	}
	energy, descent, hessian := r.model(v)
	old, floor := r.nodes[v], min(goodFit, r.leastFit(w.fan))
	var step space.Vec
	var ends [2]int32
	var ridges [2]skin.Ridge
	var slide float64
	switch w.kind {
	case onRidge:
		ends, ridges = r.ridgeEnds(v)
		lo, hi, at := ridges[0].Params[1], ridges[1].Params[1], ridges[0].Params[0]
		tangent := r.nodes[ends[1]].at.Sub(r.nodes[ends[0]].at).Scale(1 / (hi - lo))
		slide = min(max(tangent.Dot(descent)/hessian.Squared(tangent), (min(lo, hi)-at)/2), (max(lo, hi)-at)/2)
		step = tangent.Scale(slide)
	case onPatch:
		step = r.tangentStep(v, descent, &hessian)
	default:
		step = hessian.Solve(descent)
	}
	size := old.metric.Squared(step)
	if !(size < math.MaxFloat64) || size < stillness*stillness && r.worst(w.ball, w.fan) > poor {
		return false
	}
	strayBefore := func() float64 {
		trial := r.nodes[v]
		r.nodes[v] = old
		stray := r.greatestStray(w.fan)
		r.nodes[v] = trial
		return stray
	}
	for _, t := range [...]float64{r.Relaxation, 0.4} {
		p, param := old.at.Add(step.Scale(t)), ridges[0].Params[0]+t*slide
		if w.kind == onRidge {
			p = r.Curves[ridges[0].Curve].At(param)
		} else if w.kind == onPatch && !r.Patches[r.Faces[w.fan[0]].Patch].Flat {
			p = r.Project(p, r.Faces[w.fan[0]].Near)
		}
		var cell int32
		r.nodes[v], cell = r.field.at(p, w.cell)
		if !r.tryMove(v, energy, floor) || !r.keepsWalls(strayBefore) || w.kind == onRidge && !r.keepsBands(ridges, param) {
			continue
		}
		w.cell = cell
		for i, k := range w.ball {
			r.qualities[k] = r.trial[i]
		}
		for i, k := range w.fan {
			r.Faces[k] = r.moved[i]
		}
		for i := 0; w.kind == onRidge && i < 2; i++ {
			r.SetRidge(v, ends[i], ridges[i].Curve, param, ridges[i].Params[1])
		}
		w.changed = r.round
		return true
	}
	r.nodes[v] = old
	return false
}

// tangentStep returns the Newton step within the tangent plane. A coordinate that is
// constant on a plane face stays so exactly.
func (r *remesher) tangentStep(v int32, descent space.Vec, hessian *space.Tensor) space.Vec {
	f := &r.Faces[r.vertices[v].fan[0]]
	normal := r.Patches[f.Patch].Normal
	if !r.Patches[f.Patch].Flat {
		normal, _ = r.Normal(r.nodes[v].at, f.Near)
	}
	a := r.nodes[f.V[1]].at.Sub(r.nodes[f.V[0]].at).Across(normal)
	b := normal.Cross(a)
	aa, ab, bb := hessian.Squared(a), hessian.Apply(a).Dot(b), hessian.Squared(b)
	x, y := a.Dot(descent), b.Dot(descent)
	return a.Scale(bb*x - ab*y).Add(b.Scale(aa*y - ab*x)).Scale(1 / (aa*bb - ab*ab))
}

// tryMove measures the cells round v, and reports whether they have less than some
// energy and its faces a fit of at least floor.
func (r *remesher) tryMove(v int32, energy, floor float64) bool {
	r.trial, r.moved = r.trial[:0], r.moved[:0]
	for _, k := range r.vertices[v].ball {
		q := r.quality(r.tets[k])
		if energy -= 1 / q; !(q > 0 && energy > 0) {
			return false
		}
		r.trial = append(r.trial, q)
	}
	for _, k := range r.vertices[v].fan {
		if r.moved = append(r.moved, r.Faces[k]); !r.solid {
			energy -= 1 / r.faceQuality(&r.Faces[k])
		}
	}
	return energy > 0 && r.movedFit(floor, 0)
}
