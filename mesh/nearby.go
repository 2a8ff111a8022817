package mesh

import "math"

// Merger says what was lost by joining vertices that the caller gave no tolerance for.
// Its zero value means that they differed only by rounding error, and that no cell was
// dropped but along an axis or at a pole.
type Merger struct {
	Gap   float64 // the greatest distance that is more than rounding error
	Cells int     // those dropped, if some formed a layer or had a true size
	At    Point   // one of the places
}

// note records that p and q, beside which the shortest edge has the given length, are joined.
func (r *Merger) note(p, q Point, edge float64, noise rounding) {
	// unseen is the share of an edge that a file, or a square root of rounding error, may lose.
	const unseen = 1e-6
	if gap := p.sub(q).norm(); gap > r.Gap && gap > unseen*edge && !noise.covers(p, q) {
		r.Gap, r.At = gap, p
	}
}

// rounding is the error that a formula may leave in each coordinate of a body.
type rounding Point

// roundingIn allows for some dozens of operations on numbers as large as the body, and
// for a few on its distance from the origin. The axes are apart, as a film needs.
func roundingIn(lo, hi Point) (r rounding) {
	for j := range r {
		r[j] = 1e-14*(hi[j]-lo[j]) + 0x1p-50*max(math.Abs(lo[j]), math.Abs(hi[j]))
	}
	return r
}

// covers reports whether p and q differ only by rounding error.
func (r rounding) covers(p, q Point) bool {
	return math.Abs(p[0]-q[0]) <= r[0] && math.Abs(p[1]-q[1]) <= r[1] && math.Abs(p[2]-q[2]) <= r[2]
}

// reach is a vertex and the distance within which others are joined to it.
type reach struct {
	at       Point
	distance float64
}

// nearby finds, among vertices that each have their own reach, those that meet a point.
type nearby struct {
	vertices []reach
	noise    rounding
	tree     *boxTree
}

func newNearby(vertices []reach, noise rounding) *nearby {
	items := make([]treeItem, len(vertices))
	for i, v := range vertices {
		items[i] = treeItem{v.at, int32(i)}
	}
	return &nearby{vertices, noise, newBoxTree(items, func(b *box, i int32) {
		v := &vertices[i]
		margin := Point(noise).add(Point{v.distance, v.distance, v.distance})
		lo, hi := v.at.sub(margin), v.at.add(margin)
		b.include(&lo)
		b.include(&hi)
	})}
}

// find returns the nearest vertex that accept takes and that meets p, or −1. Two vertices
// meet if each is within the other's reach, or if they differ by rounding error.
func (n *nearby) find(p reach, accept func(i int32) bool) int32 {
	best, least := int32(-1), math.Inf(1)
	n.tree.visitContaining(&p.at, func(i int32) bool {
		v := &n.vertices[i]
		gap := v.at.sub(p.at).norm()
		meets := gap <= min(v.distance, p.distance) || n.noise.covers(v.at, p.at)
		if meets && (gap < least || gap == least && i < best) && accept(i) {
			best, least = i, gap
		}
		return false
	})
	return best
}

// eachEdge visits the edges of every cell, so most of them several times.
func (d *Data) eachEdge(visit func(a, b int32)) {
	for k := range d.Regions {
		c := d.cell(k)
		for _, e := range edgeVertices[d.Dim] {
			visit(c[e[0]], c[e[1]])
		}
	}
}

func (d *Data) distance(a, b int32) float64 { return d.vector(a).Sub(d.vector(b)).Norm() }
