package remesh

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/skin"
)

// split puts a vertex in the middle of the edge ab, on the shape if the edge is on a surface.
func (r *remesher) split(a, b int32) bool {
	if !r.findShell(a, b) || r.isFrozen(a, b) || r.facesFrozenEdge(a, b) {
		return false
	}
	from, to := &r.nodes[a], &r.nodes[b]
	e := to.at.Sub(from.at)
	t := 1 / (1 + math.Sqrt(math.Sqrt(from.metric.Squared(e)/to.metric.Squared(e))))
	t = min(0.75, max(0.25, t))
	p, k := from.at.Toward(to.at, t), inside
	ridge, isRidge := r.ridge(a, b)
	param, label := ridge.Params[0]+t*(ridge.Params[1]-ridge.Params[0]), int32(0)
	if len(r.wings) > 0 {
		f := &r.Faces[r.wings[0]]
		if k = onPatch; isRidge {
			p, k = r.Curves[ridge.Curve].At(param), onRidge
		} else if !r.Patches[f.Patch].Flat {
			p = r.Project(p, f.Near)
		}
		if r.solid {
			label = r.Patches[f.Patch].Label
		} else if isRidge {
			label = r.Curves[ridge.Curve].Label
		}
	}
	n, cell := r.field.at(p, r.vertices[a].cell)
	v := r.addVertex(n, cell, k)
	if !r.trySplit(a, b, v) {
		r.removeVertex(v)
		return false
	}
	r.vertices[v].label = label
	for i, k := range r.shell {
		r.addTet(r.tets[k].with(a, v), r.regions[k], r.trial[2*i])
		r.reshapeTet(k, b, v, r.trial[2*i+1])
		remove(&r.vertices[b].ball, k)
	}
	r.replaceFaces(r.wings)
	if isRidge {
		delete(r.Ridges, skin.EdgeOf(a, b))
		r.SetRidge(a, v, ridge.Curve, ridge.Params[0], param)
		r.SetRidge(v, b, ridge.Curve, param, ridge.Params[1])
	}
	return true
}

// facesFrozenEdge reports whether a cell on ab has a frozen edge that is about as long.
// Splitting ab would then only flatten that cell.
func (r *remesher) facesFrozenEdge(a, b int32) bool {
	if !r.anyFrozen {
		return false
	}
	limit := r.length(a, b) / 1.2
	blocks := func(cell []int32) bool {
		for i, v := range cell {
			for _, w := range cell[:i] {
				if r.isFrozen(v, w) && r.length(v, w) > limit {
					return true
				}
			}
		}
		return false
	}
	return slices.ContainsFunc(r.shell, func(k int32) bool { return blocks(r.tets[k][:]) }) ||
		slices.ContainsFunc(r.wings, func(k int32) bool { return blocks(r.Faces[k].V[:]) })
}

// trySplit measures the cells that cutting ab at v would make, and reports whether they will do.
func (r *remesher) trySplit(a, b, v int32) bool {
	least := min(poor, r.worst(r.shell, r.wings)) / splitLoss
	r.trial, r.moved = r.trial[:0], r.moved[:0]
	for _, k := range r.shell {
		first, second := r.quality(r.tets[k].with(a, v)), r.quality(r.tets[k].with(b, v))
		if !(first > least && second > least) {
			return false
		}
		r.trial = append(r.trial, first, second)
	}
	for _, k := range r.wings {
		r.moved = append(r.moved, faceWith(r.Faces[k], a, v), faceWith(r.Faces[k], b, v))
	}
	return r.movedFit(min(0.7, 0.95*r.leastFit(r.wings)), least)
}

// collapse removes vertex a by merging it with b, unless that makes an edge longer than
// longest or a cell whose quality is not above least.
func (r *remesher) collapse(a, b int32, longest, least float64) bool {
	from := &r.vertices[a]
	if from.kind == fixed || from.kind > r.vertices[b].kind {
		return false
	}
	ridge, isRidge := r.ridge(a, b)
	if from.kind == onRidge && !isRidge || from.kind == onPatch && !r.onSurface(a, b, b) {
		return false
	}
	if r.lengthens(a, b, longest) {
		return false
	}
	r.trial, r.kept = r.trial[:0], r.kept[:0]
	for _, k := range from.ball {
		if t := &r.tets[k]; !t.has(b) {
			q := r.quality(t.with(a, b))
			if !(q > least) {
				return false
			}
			r.trial, r.kept = append(r.trial, q), append(r.kept, k)
		}
	}
	r.findShell(a, b)
	if from.kind != inside && !r.collapseSurface(a, b, ridge, least) {
		return false
	}
	for _, k := range r.shell {
		r.touch(r.tets[k][:])
		r.removeTet(k)
	}
	for i, k := range r.kept {
		r.reshapeTet(k, a, b, r.trial[i])
	}
	r.removeVertex(a)
	return true
}

// lengthens reports whether merging a with b makes an edge longer than both longest and those of a.
func (r *remesher) lengthens(a, b int32, longest float64) bool {
	around, measured := r.neighbours(a), false
	for _, w := range around {
		l := r.length(b, w)
		if l <= longest || r.joined(b, w) {
			continue
		}
		for i := 0; !measured && i < len(around); i++ {
			longest = max(longest, r.length(a, around[i]))
		}
		if measured = true; l > longest {
			return true
		}
	}
	return false
}

// forceSplit deals with a long edge that could not be split onto a curved surface. The
// vertices next to it may lie between the two, so it removes the inner ones; failing that
// it swaps the edge away; failing that it removes the others.
func (r *remesher) forceSplit(a, b int32) bool {
	if !r.findShell(a, b) || !slices.ContainsFunc(r.wings, r.isCurved) || r.isFrozen(a, b) || r.facesFrozenEdge(a, b) {
		return false
	}
	if r.clearWay(a, b, inside) && r.split(a, b) {
		return true
	}
	if r.length(a, b) < 2 || !r.findShell(a, b) {
		return false
	}
	if !r.NoSwap && r.swapEdge(a, b, min(poor, r.worst(r.shell, r.wings))/4) {
		return true
	}
	return r.clearWay(a, b, onRidge) && r.split(a, b)
}

// clearWay collapses the vertices round ab, whose shell has been found, up to some kind.
func (r *remesher) clearWay(a, b int32, upTo kind) (cleared bool) {
	r.startMarks(a)
	for _, k := range r.shell {
		r.mark(r.tets[k][:])
	}
	for _, v := range slices.Clone(r.around) {
		if v != b && r.vertices[v].kind <= upTo {
			least := min(poor, r.worst(r.vertices[v].ball, nil)) / 4
			cleared = slices.ContainsFunc(slices.Clone(r.neighbours(v)), func(w int32) bool { return r.collapse(v, w, math.Inf(1), least) }) || cleared
		}
	}
	return cleared
}

func (r *remesher) isCurved(face int32) bool { return !r.Patches[r.Faces[face].Patch].Flat }

// collapseSurface does the part of collapse that concerns faces and ridges, if it keeps
// their topology and their shape.
func (r *remesher) collapseSurface(a, b int32, ridge skin.Ridge, least float64) bool {
	if !r.keepsTopology(a, b) {
		return false
	}
	fan := r.vertices[a].fan
	r.moved = r.moved[:0]
	for _, k := range fan {
		if f := &r.Faces[k]; !faceHas(f, b) {
			g := faceWith(*f, a, b)
			if r.onSurface(g.V[0], g.V[1], g.V[2]) {
				return false
			}
			r.moved = append(r.moved, g)
		}
	}
	if len(r.moved) == 0 || !r.movedFit(min(goodFit, r.leastFit(fan)), least) {
		return false
	}
	if !r.keepsWalls(func() float64 { return r.greatestStray(fan) }) {
		return false
	}
	if r.vertices[a].kind == onRidge {
		ends, ridges := r.ridgeEnds(a)
		c := ends[0] ^ ends[1] ^ b
		rest, _ := r.RidgeFrom(a, c)
		if r.onSurface(b, c, c) || !r.followsCurve(b, c, ridge.Curve, ridge.Params[1], rest.Params[1]) || !r.keepsBands(ridges, ridge.Params[1]) {
			return false
		}
		delete(r.Ridges, skin.EdgeOf(a, b))
		delete(r.Ridges, skin.EdgeOf(a, c))
		r.SetRidge(b, c, ridge.Curve, ridge.Params[1], rest.Params[1])
	}
	r.wings = append(r.wings[:0], fan...)
	r.replaceFaces(r.wings)
	return true
}

// keepsTopology reports whether a and b have no common neighbour but those of the cells
// on their edge, both on the surfaces and in the volume.
func (r *remesher) keepsTopology(a, b int32) bool {
	r.surfaceNeighbours(a)
	r.marks[a], r.marks[b] = 0, 0
	for _, k := range r.wings {
		r.marks[apex(&r.Faces[k], a, b)] = 0
	}
	marked := func(v int32) bool { return r.marks[v] == r.stamp }
	for _, k := range r.vertices[b].fan {
		if slices.ContainsFunc(r.Faces[k].V[:], marked) {
			return false
		}
	}
	r.neighbours(a)
	for _, k := range r.shell {
		for _, v := range r.tets[k] {
			r.marks[v] = 0
		}
	}
	for _, k := range r.vertices[b].ball {
		if slices.ContainsFunc(r.tets[k][:], marked) {
			return false
		}
	}
	return true
}

// ridgeEnds returns the two neighbours of a vertex along its curve, and the ridges to them.
func (r *remesher) ridgeEnds(v int32) (ends [2]int32, ridges [2]skin.Ridge) {
	n := 0
	for _, w := range r.surfaceNeighbours(v) {
		if ridge, ok := r.ridge(v, w); ok && n < 2 {
			ends[n], ridges[n] = w, ridge
			n++
		}
	}
	return ends, ridges
}

// followsCurve reports whether the edge ab can stand for a curve between two parameters:
// on a circle, for up to 55°.
func (r *remesher) followsCurve(a, b, curve int32, from, to float64) bool {
	p := r.nodes[a].at
	chord := r.nodes[b].at.Sub(p)
	for _, t := range [3]float64{0.25, 0.5, 0.75} {
		if r.Curves[curve].At(from+t*(to-from)).Sub(p).Across(chord.Unit()).Norm() > 0.12*chord.Norm() {
			return false
		}
	}
	return true
}
