package tetra

import "slices"

// dig prepares the insertion of vertex p. It sets m.cavity to the seeds, which hold
// p, and to those cells in conflict with p that the surface does not hide from it,
// less what must go for the cavity to be star-shaped and to swallow no vertex. It
// sets m.shapes to the cells that would fill it. The triangles gone are no obstacle.
// Nothing changes until commit is called.
func (m *mesher) dig(p int32, seeds, gone []int32) bool {
	m.cavity = m.flood(append(m.cavity[:0], seeds...), func(k int32, i int) bool {
		return !m.isWall(k, i) && m.conflicts(m.cells[m.cells[k].next[i]>>2].v, p)
	})
	d := digger{mesher: m, p: p, gone: gone, inside: m.stamp, needed: len(seeds)}
	for range 2*len(m.cavity) + 50 {
		before := len(m.cavity)
		j, i := d.fill()
		if len(m.cavity) < before {
			continue
		}
		if j == none {
			if j = d.swallower(); j == none {
				return true
			}
		}
		if j >= d.needed {
			d.spare(j)
			continue
		}
		if i == none || m.isWall(m.cavity[j], i) || d.needed > len(seeds)+20 {
			return false
		}
		beyond := m.cells[m.cavity[j]].next[i] >> 2
		m.cells[beyond].mark = d.inside
		m.cavity = slices.Insert(m.cavity, d.needed, beyond)
		d.needed++
	}
	return false
}

type digger struct {
	*mesher
	p      int32
	gone   []int32
	inside uint64 // the mark of the cells of the cavity
	needed int    // how many of its first cells must stay in it
}

// spare takes the cell at a place out of the cavity.
func (d *digger) spare(place int) {
	d.cells[d.cavity[place]].mark = 0
	d.cavity = slices.Delete(d.cavity, place, place+1)
}

// fill joins p to the sides of the cavity, and spares the cells with one that p does not
// see clearly. If such a cell is needed, it returns its place and the side, else none twice.
func (d *digger) fill() (place, hidden int) {
	d.shapes = d.shapes[:0]
	for j := len(d.cavity) - 1; j >= 0; j-- {
		c := &d.cells[d.cavity[j]]
		for i := range sides {
			if d.vanishes(c, i) {
				continue
			}
			v := with(c.v, i, d.p)
			if !d.clear(v) {
				if j < d.needed {
					return j, i
				}
				d.spare(j)
				break
			}
			d.shapes = append(d.shapes, shape{v, c.zone})
		}
	}
	return none, none
}

// vanishes reports whether side i of a cell of the cavity goes with it.
func (d *digger) vanishes(c *cell, i int) bool {
	inner := c.next[i] != none && d.cells[c.next[i]>>2].mark == d.inside
	if !inner && d.gone == nil {
		return false
	}
	if id := d.triangleAt(side(c.v, i)); id != none {
		return slices.Contains(d.gone, id)
	}
	return inner
}

// clear reports whether v is positive by a margin far above rounding error.
func (m *mesher) clear(v [4]int32) bool {
	a, b, c, d := m.corners(v)
	size := b.sub(a).squared() + c.sub(a).squared() + d.sub(a).squared()
	vol := volume(a, b, c, d)
	return vol > 0 && vol*vol > 1e-24*size*size*size || isNeedle(a, b, c, d)
}

// swallower returns the place of the last cell of the cavity with a vertex that the new cells lack, or none.
func (m *mesher) swallower() int {
	stamp := m.newStamp()
	for _, s := range m.shapes {
		for _, q := range s.v {
			m.seen[q] = stamp
		}
	}
	for j := len(m.cavity) - 1; j >= 0; j-- {
		for _, q := range m.cells[m.cavity[j]].v {
			if m.seen[q] != stamp {
				return j
			}
		}
	}
	return none
}

func (m *mesher) commit() { m.replace(m.cavity, m.shapes) }

// spacing returns the distance from p to the nearest vertex of the cavity.
func (m *mesher) spacing(p int32) float64 {
	var nearest vec
	least := -1.0
	for _, k := range m.cavity {
		for _, q := range m.cells[k].v {
			if d := m.points[q].sub(m.points[p]); least < 0 || d.squared() < least {
				nearest, least = d, d.squared()
			}
		}
	}
	return nearest.norm()
}

// digPatch is dig for a vertex that comes with a change of the surface.
func (m *mesher) digPatch(p int32, cut patch) bool {
	var seeds []int32
	for _, id := range cut.old {
		v := m.triangles[id].v
		cells := m.cellsAt(v[0], v[1], v[2])
		if len(cells) == 0 {
			return false
		}
		seeds = append(seeds, cells...)
	}
	// The cells round an edge that disappears must go too.
	count := func(e [2]int32) (n int) {
		for _, t := range cut.new {
			if slices.Contains(t.v[:], e[0]) && slices.Contains(t.v[:], e[1]) {
				n++
			}
		}
		return n
	}
	for _, id := range cut.old {
		for i := range 3 {
			if e := m.triangles[id].edge(i); count(e) == 0 {
				seeds = append(seeds, m.cellsAt(e[0], e[1])...)
			}
		}
	}
	slices.Sort(seeds)
	if !m.dig(p, slices.Compact(seeds), cut.old) {
		return false
	}
	for _, t := range cut.new {
		if !slices.ContainsFunc(m.shapes, func(s shape) bool { return has(s.v, t.v[0]) && has(s.v, t.v[1]) && has(s.v, t.v[2]) }) {
			return false
		}
	}
	return true
}
