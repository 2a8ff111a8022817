package walls

import (
	"cmp"
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// margin widens a panel, in its own coordinates, so that no ray slips between two.
const margin = 1e-6

type box struct{ lo, hi [3]float64 }

func coordinates(p space.Vec) [3]float64 { return [3]float64{p.X, p.Y, p.Z} }

func (b *box) include(c *box) {
	for j := range 3 {
		b.lo[j], b.hi[j] = min(b.lo[j], c.lo[j]), max(b.hi[j], c.hi[j])
	}
}

func (p *Panel) box() box {
	corners := [4]space.Vec{p.Origin, p.Origin, p.at(1, 0), p.at(0, 1)}
	if p.Fence {
		corners = [4]space.Vec{p.at(0, -1), p.at(0, 1), p.at(1, -1), p.at(1, 1)}
	}
	pad := space.Vec{X: 1, Y: 1, Z: 1}.Scale(margin*(p.U.Norm()+p.V.Norm()) + space.Rounding(corners[:]...))
	b := box{coordinates(p.Origin), coordinates(p.Origin)}
	for _, c := range corners {
		b.include(&box{coordinates(c.Sub(pad)), coordinates(c.Add(pad))})
	}
	return b
}

// meets reports whether a line is within the box somewhere between two distances.
func (b *box) meets(start, direction *[3]float64, near, far float64) bool {
	for j, d := range direction {
		lo, hi := b.lo[j]-start[j], b.hi[j]-start[j]
		switch {
		case d > 0:
			near, far = max(near, lo/d), min(far, hi/d)
		case d < 0:
			near, far = max(near, hi/d), min(far, lo/d)
		case lo > 0 || hi < 0:
			return false
		}
	}
	return near <= far
}

// tree is a hierarchy of bounding boxes. Node i has the children 2i+1 and 2i+2, which
// each hold half of its part of the items.
type tree struct {
	panels []Panel
	items  []item
	nodes  []box
}

type item struct {
	box
	panel int32
}

const leafSize = 4

func newTree(panels []Panel) *tree {
	t := &tree{panels, make([]item, len(panels)), make([]box, len(panels)+1)}
	for i := range panels {
		t.items[i] = item{panels[i].box(), int32(i)}
	}
	if len(panels) > 0 {
		t.build(0, t.items)
	}
	return t
}

func (t *tree) build(node int, items []item) {
	b := &t.nodes[node]
	*b = items[0].box
	for i := range items {
		b.include(&items[i].box)
	}
	if len(items) <= leafSize {
		return
	}
	axis := 0
	for j := range 3 {
		if b.hi[j]-b.lo[j] > b.hi[axis]-b.lo[axis] {
			axis = j
		}
	}
	slices.SortFunc(items, func(p, q item) int { return cmp.Compare(p.lo[axis]+p.hi[axis], q.lo[axis]+q.hi[axis]) })
	t.build(2*node+1, items[:len(items)/2])
	t.build(2*node+2, items[len(items)/2:])
}

// first returns where a ray first meets another panel that faces it, beyond the distance near.
func (t *tree) first(r Ray, near float64) (crossing, bool) {
	own := &t.panels[r.From.Panel]
	from := own.at(r.From.U, r.From.V)
	start, direction := coordinates(from), coordinates(r.Direction)
	best := crossing{Ray: r, distance: math.Inf(1)}
	var visit func(node int, items []item)
	visit = func(node int, items []item) {
		if !t.nodes[node].meets(&start, &direction, near, best.distance) {
			return
		}
		if len(items) > leafSize {
			visit(2*node+1, items[:len(items)/2])
			visit(2*node+2, items[len(items)/2:])
			return
		}
		for i := range items {
			k := items[i].panel
			if k == r.From.Panel || t.panels[k].Layer != own.Layer {
				continue
			}
			if u, v, d, ok := t.panels[k].pierce(from, r.Direction); ok && near <= d && d < best.distance {
				best.to, best.distance = Spot{k, u, v}, d
			}
		}
	}
	visit(0, t.items)
	best.distance = max(0, best.distance)
	return best, best.distance < math.Inf(1)
}

// pierce returns where a line meets the panel, if that faces it, and how far along, by Cramer's rule.
func (p *Panel) pierce(start, direction space.Vec) (u, v, distance float64, ok bool) {
	offset, normal := start.Sub(p.Origin), p.U.Cross(p.V)
	det, moment := normal.Dot(direction), offset.Cross(direction)
	if det*det < facing*facing*normal.Dot(normal) {
		return 0, 0, 0, false
	}
	u, v, distance = -p.V.Dot(moment)/det, p.U.Dot(moment)/det, -offset.Dot(normal)/det
	if p.Fence {
		return u, v, distance, -margin <= u && u <= 1+margin && math.Abs(v) <= 1
	}
	return u, v, distance, -margin <= u && -margin <= v && u+v <= 1+margin
}
