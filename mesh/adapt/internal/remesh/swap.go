package remesh

import (
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/skin"
)

const (
	// maxRing is the most tetrahedra round an edge that a swap removes.
	maxRing = 8
	// gain is the factor by which a swap must raise the least quality.
	gain = 1.02
)

// plan is a triangulation of a polygon round an edge ab. Each triangle makes one
// tetrahedron with a and one with b.
type plan struct {
	ring   [maxRing + 1]int32
	size   int
	region int32
	// For the part of the polygon from i to j: the best least quality, and the third
	// vertex of the triangle on ij that attains it.
	best [maxRing + 1][maxRing + 1]float64
	apex [maxRing + 1][maxRing + 1]int8
}

// trace fills p with the vertices round ab from start until stop, and reports whether it got there.
func (r *remesher) trace(p *plan, a, b, start, stop int32) bool {
	p.ring[0], p.size = start, 1
	for at := start; ; {
		found := false
		for _, k := range r.shell {
			if c, d := r.tets[k].opposite(a, b); c == at {
				at, p.region, found = d, r.regions[k], true
				break
			}
		}
		if !found {
			p.size = 0
			return false
		}
		if at != start {
			p.ring[p.size] = at
			p.size++
		}
		if at == stop {
			return true
		}
	}
}

// solve finds the triangulation of greatest least quality by Klincsek's (1980) recurrence,
// from the top so as to drop early whatever is not above least.
func (r *remesher) solve(p *plan, a, b int32, least float64) bool {
	if p.size < 3 {
		return true
	}
	for i := range p.size {
		clear(p.apex[i][:])
	}
	return r.bestPart(p, &r.nodes[a], &r.nodes[b], 0, p.size-1, least) > least
}

func (r *remesher) bestPart(p *plan, a, b *node, i, j int, least float64) float64 {
	if j == i+1 {
		return 1
	}
	if p.apex[i][j] != 0 {
		return p.best[i][j]
	}
	best, chosen := least, -1
	u, w := &r.nodes[p.ring[i]], &r.nodes[p.ring[j]]
	for k := i + 1; k < j; k++ {
		v := &r.nodes[p.ring[k]]
		q := quality(a, u, v, w)
		if q > best {
			q = min(q, quality(b, u, w, v))
		}
		if q > best {
			q = min(q, r.bestPart(p, a, b, i, k, least))
		}
		if q > best {
			q = min(q, r.bestPart(p, a, b, k, j, least))
		}
		if q > best {
			best, chosen = q, k
		}
	}
	p.best[i][j], p.apex[i][j] = best, int8(chosen)
	return best
}

func (r *remesher) build(p *plan, a, b int32, i, j int) {
	if j <= i+1 {
		return
	}
	k := int(p.apex[i][j])
	for _, t := range [2]tet{{a, p.ring[i], p.ring[k], p.ring[j]}, {b, p.ring[i], p.ring[j], p.ring[k]}} {
		r.addTet(t, p.region, r.quality(t))
	}
	r.build(p, a, b, i, k)
	r.build(p, a, b, k, j)
}

// swapEdge removes the edge ab, whose shell has been found, if the cells that take its
// place are all better than least. On a surface, the other diagonal takes its place.
func (r *remesher) swapEdge(a, b int32, least float64) bool {
	if len(r.shell) > maxRing {
		return false
	}
	plans := r.plans[:1]
	if len(r.wings) == 0 {
		c, _ := r.tets[r.shell[0]].opposite(a, b)
		if !r.trace(&plans[0], a, b, c, c) || !r.solve(&plans[0], a, b, least) {
			return false
		}
	} else if plans = r.plans[:]; !r.swapOnSurface(a, b, least) {
		return false
	}
	for _, k := range r.shell {
		r.removeTet(k)
	}
	for i := range plans {
		r.build(&plans[i], a, b, 0, plans[i].size-1)
	}
	return true
}

// swapOnSurface plans the tetrahedra on either side of a surface and, if all is well, swaps its faces.
func (r *remesher) swapOnSurface(a, b int32, least float64) bool {
	if _, isRidge := r.ridge(a, b); isRidge || len(r.wings) != 2 || r.Frozen[r.Faces[r.wings[0]].Patch] {
		return false
	}
	f, g := &r.Faces[r.wings[0]], &r.Faces[r.wings[1]]
	c, d := apex(f, a, b), apex(g, a, b)
	if c == d || r.onSurface(c, d, d) {
		return false
	}
	r.trace(&r.plans[0], a, b, c, d)
	r.trace(&r.plans[1], a, b, d, c)
	// The edge cd may exist only if one tetrahedron holds both faces; that one then goes.
	if r.plans[0].size != 2 && r.plans[1].size != 2 && r.joined(c, d) {
		return false
	}
	if !r.solve(&r.plans[0], a, b, least) || !r.solve(&r.plans[1], a, b, least) {
		return false
	}
	r.moved = append(r.moved[:0], faceWith(*f, b, d), faceWith(*g, a, c))
	if !r.movedFit(min(goodFit, r.leastFit(r.wings)), least) || !r.keepsWalls(func() float64 { return r.greatestStray(r.wings) }) {
		return false
	}
	r.replaceFaces(r.wings)
	return true
}

// swapFace turns tetrahedron k and its neighbour opposite vertex a into three better ones.
func (r *remesher) swapFace(k, a int32) bool {
	t := r.tets[k].from(a)
	i := slices.IndexFunc(r.vertices[t[1]].ball, func(o int32) bool { return o != k && r.tets[o].has(t[2]) && r.tets[o].has(t[3]) })
	if i < 0 {
		return false
	}
	other := r.vertices[t[1]].ball[i]
	o := r.tets[other]
	b := o[0] ^ o[1] ^ o[2] ^ o[3] ^ t[1] ^ t[2] ^ t[3]
	least := gain * min(r.qualities[k], r.qualities[other])
	var qualities [3]float64
	for i := range qualities {
		if qualities[i] = r.quality(t.with(t[i+1], b)); !(qualities[i] > least) {
			return false
		}
	}
	if r.onSurface(t[1], t[2], t[3]) {
		return false
	}
	region := r.regions[k]
	r.removeTet(k)
	r.removeTet(other)
	for i, q := range qualities {
		r.addTet(t.with(t[i+1], b), region, q)
	}
	return true
}

// swapTet tries to swap away tetrahedron k, by the edges round which it is the worst.
func (r *remesher) swapTet(k int32) bool {
	t, q := r.tets[k], r.qualities[k]
	for i, a := range t {
		for _, b := range t[:i] {
			if r.findShell(a, b); r.worst(r.shell, nil) >= q && r.swapEdge(a, b, gain*q) {
				return true
			}
		}
	}
	return q < poor && slices.ContainsFunc(t[:], func(a int32) bool { return r.swapFace(k, a) })
}

// swapTriangle tries to swap an edge of a face that is a cell.
func (r *remesher) swapTriangle(f skin.Face) bool {
	for i, a := range f.V {
		b := f.V[(i+1)%3]
		if r.findShell(a, b); r.swapEdge(a, b, gain*r.worst(nil, r.wings)) {
			return true
		}
	}
	return false
}
