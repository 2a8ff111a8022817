package delaunay

import (
	"math"

	"github.com/ritzfem/ritz/mesh/internal/tri"
)

// background is the size as it is linear on the triangulation of the borders. The front
// interpolates sizes between its own vertices, which is quick, but rounds off every valley of the
// size a little more with each layer. Towards a point to which borders are graded, the
// triangles would end up as large as their distance from it. The background bounds them.
type background struct {
	*tri.Mesh
	size []float64
	near []tri.Corner // a triangle at or near each vertex of the front
}

// newBackground returns nil unless the borders are strongly graded.
func newBackground(m *tri.Mesh, size []float64) *background {
	const strongGrading = 30
	least, greatest := math.Inf(1), 0.0
	near := append([]tri.Corner(nil), m.Home...)
	for k, t := range m.Triangles {
		for i := 0; i < 3 && t.Region >= 0; i++ {
			v := t.V[i]
			least, greatest, near[v] = min(least, size[v]), max(greatest, size[v]), tri.CornerOf(k, i)
		}
	}
	if greatest < strongGrading*least {
		return nil
	}
	return &background{m, size, near}
}

// add records the next vertex of the front, which is at p beside an earlier one, and returns the size there.
func (b *background) add(p tri.Vec, beside int32) float64 {
	const maxCrossings = 8 // of borders; there are none unless the earlier vertex is on one
	at := b.Walk(b.near[beside], p)
	for i := 0; i < maxCrossings && at.Kind == tri.Blocked && b.Across(at.Corner) != tri.None; i++ {
		at = b.Walk(b.Across(at.Corner), p)
	}
	b.near = append(b.near, at.Corner)
	t := &b.Triangles[at.Corner.Triangle()]
	var size, total float64
	for i, v := range t.V {
		from, to := b.Ends(tri.CornerOf(at.Corner.Triangle(), i))
		w := max(0, b.Points[from].Sub(p).Cross(b.Points[to].Sub(p)))
		size, total = size+w*b.size[v], total+w
	}
	if at.Kind == tri.Blocked || t.Region < 0 || !(total > 0) {
		return math.Inf(1)
	}
	return size / total
}
