package skin

import (
	"math"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// triangle is a cubic triangle built on the normals at its vertices, after Vlachos,
// Peters, Boyd & Mitchell (2001). Edge i runs from vertex i to the next.
type triangle struct {
	points, normals [3]space.Vec
	gradients       [3]space.Vec    // of the barycentric coordinates, in the plane of the points
	bends           [3][2]space.Vec // of each edge, at its start and at its end
	across          [3]int32        // -1 beyond a ridge
	thickness       float64         // of the wall or the gap beside it
}

func (f *finder) bendTriangles() {
	f.triangles = make([]triangle, len(f.Faces))
	for k, face := range f.Faces {
		t := &f.triangles[k]
		t.points, t.across = [3]space.Vec{f.point(face.V[0]), f.point(face.V[1]), f.point(face.V[2])}, [3]int32{-1, -1, -1}
		n := space.Normal(t.points[0], t.points[1], t.points[2])
		for i := range 3 {
			j := (i + 1) % 3
			chord := t.points[j].Sub(t.points[i])
			t.gradients[(i+2)%3] = n.Cross(chord).Scale(1 / n.Dot(n))
			t.bends[i][0] = bend(t.points[i], t.points[j], chord.Across(f.smooth[3*k+i]).Unit())
			t.bends[i][1] = bend(t.points[j], t.points[i], chord.Scale(-1).Across(f.smooth[3*k+j]).Unit())
			if t.normals[i] = f.smooth[3*k+i]; t.normals[i] == (space.Vec{}) {
				t.normals[i] = f.normals[k].Vec
			}
		}
	}
	for _, s := range f.seams {
		if !s.ridge {
			a, b := s.wedges[0], s.wedges[1]
			f.triangles[a/3].across[a%3], f.triangles[b/3].across[b%3] = b/3, a/3
		}
	}
}

func blend(v *[3]space.Vec, w [3]float64) space.Vec {
	return v[0].Scale(w[0]).Add(v[1].Scale(w[1])).Add(v[2].Scale(w[2]))
}

// lift returns the vector from the plane triangle to the cubic one.
func (t *triangle) lift(w [3]float64) (sum space.Vec) {
	centre := w[0] * w[1] * w[2] / 2
	for i := range 3 {
		a, b := w[i], w[(i+1)%3]
		sum = sum.Add(t.bends[i][0].Scale(a*a*b + centre)).Add(t.bends[i][1].Scale(a*b*b + centre))
	}
	return sum
}

// walk goes from triangle k to the one under p, without crossing a ridge.
func (s *Shape) walk(p space.Vec, k int32) (int32, [3]float64) {
	const freeSteps, maxSteps = 8, 2000 // after the free ones, no step leads away from p
	from := int32(-1)
	for step := 0; ; step++ {
		t := &s.triangles[k]
		var w [3]float64
		next, least := int32(-1), -1e-12
		for i := range w {
			w[i] = t.gradients[i].Dot(p.Sub(t.points[(i+1)%3]))
			if other := t.across[(i+1)%3]; w[i] < least && other >= 0 && other != from {
				next, least = other, w[i]
			}
		}
		if next < 0 || step == maxSteps || step >= freeSteps && 1.001*t.distance(p) < s.triangles[next].distance(p) {
			w, _ = t.nearest(p)
			return k, w
		}
		from, k = k, next
	}
}

func (t *triangle) distance(p space.Vec) float64 {
	_, squared := t.nearest(p)
	return squared
}

// nearest returns the point of the plane triangle that is nearest to p, and its squared distance.
func (t *triangle) nearest(p space.Vec) (w [3]float64, squared float64) {
	w[1], w[2] = t.gradients[1].Dot(p.Sub(t.points[0])), t.gradients[2].Dot(p.Sub(t.points[0]))
	if w[0] = 1 - w[1] - w[2]; min(w[0], w[1], w[2]) >= 0 {
		gap := p.Sub(blend(&t.points, w))
		return w, gap.Dot(gap)
	}
	for i := range 3 {
		j := (i + 1) % 3
		e, r := t.points[j].Sub(t.points[i]), p.Sub(t.points[i])
		along := min(1, max(0, r.Dot(e)/e.Dot(e)))
		if r = r.Sub(e.Scale(along)); i == 0 || r.Dot(r) < squared {
			w, squared = [3]float64{}, r.Dot(r)
			w[i], w[j] = 1-along, along
		}
	}
	return w, squared
}

// Project returns a point of the shape next to p, searching from the triangle near.
func (s *Shape) Project(p space.Vec, near int32) space.Vec {
	var lift space.Vec
	var w [3]float64
	for range 4 {
		near, w = s.walk(p.Sub(lift), near)
		lift = s.triangles[near].lift(w)
	}
	return blend(&s.triangles[near].points, w).Add(lift)
}

// Normal returns the unit normal of the shape next to p, and its triangle there.
func (s *Shape) Normal(p space.Vec, near int32) (space.Vec, int32) {
	near, w := s.walk(p, near)
	return blend(&s.triangles[near].normals, w).Unit(), near
}

// Thickness returns that of the wall or the gap beside triangle k, or infinity.
func (s *Shape) Thickness(k int32) float64 { return s.triangles[k].thickness }

// Stray returns the greatest distance from the shape to the centre of the triangle abc and
// to the middles of its edges, as a share of the thickness there.
func (s *Shape) Stray(a, b, c space.Vec, near int32) (most float64) {
	for _, p := range [4]space.Vec{a.Toward(b, 0.5).Toward(c, 1.0/3), a.Toward(b, 0.5), b.Toward(c, 0.5), c.Toward(a, 0.5)} {
		k, w := s.walk(p, near)
		if t := &s.triangles[k]; t.thickness < math.Inf(1) {
			gap := blend(&t.points, w).Sub(p).Add(t.lift(w))
			most = max(most, math.Abs(gap.Dot(blend(&t.normals, w)))/t.thickness)
		}
	}
	return most
}

// Curvature returns the square of the derivative of the normal in triangle k. Its
// eigenvalues are 0 and the squares of the principal curvatures.
func (s *Shape) Curvature(k int32) (squared space.Tensor) {
	t := &s.triangles[k]
	a, b := t.normals[1].Sub(t.normals[0]), t.normals[2].Sub(t.normals[0])
	for _, d := range [3][2]float64{{a.X, b.X}, {a.Y, b.Y}, {a.Z, b.Z}} {
		squared.AddSquare(1, t.gradients[1].Scale(d[0]).Add(t.gradients[2].Scale(d[1])))
	}
	return squared
}
