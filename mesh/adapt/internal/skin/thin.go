package skin

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
	"github.com/ritzfem/ritz/mesh/adapt/internal/walls"
)

// maxSag is the share of the thickness of a wall, or of the width of a gap, by which the
// shape may differ from the first mesh. Beyond it new vertices would flatten the cells in the wall.
const maxSag = 0.3

// survey is what is known of the walls between the faces, or of those between the ridges
// within a surface, such as the two rims of a narrow band.
type survey struct {
	panels    []walls.Panel
	crossings []walls.Crossing
	adjoining [][2]int32
	lift      func(walls.Spot) space.Vec
	sags      []float64
}

func (s *survey) cross(tips []walls.Ray, spots [][2]float64) {
	s.sags = make([]float64, len(s.panels))
	for i := range s.sags {
		for _, at := range spots {
			s.sags[i] = max(s.sags[i], s.lift(walls.Spot{Panel: int32(i), U: at[0], V: at[1]}).Norm())
		}
	}
	if slices.ContainsFunc(s.sags, func(sag float64) bool { return sag > 0 }) {
		s.crossings = walls.Cross(s.panels, tips)
	}
}

func (s *survey) faceted() []bool { return walls.Faceted(s.sags, maxSag, s.crossings, s.adjoining) }

func (s *survey) thickness() []float64 {
	thickness := walls.Thickness(len(s.panels), s.crossings, s.lift)
	for i, sag := range s.sags {
		if thickness[i] = max(thickness[i], sag); thickness[i] == 0 { // the flat lip of a crack
			thickness[i] = math.Inf(1)
		}
	}
	return thickness
}

// inward returns the unit vector in the face of a wedge that points away from its edge.
func (f *finder) inward(w int32) space.Vec {
	return f.normals[w/3].Cross(f.point(f.vertex(nextWedge(w))).Sub(f.point(f.vertex(w)))).Unit()
}

// surveyFaces has a panel for each face.
func (f *finder) surveyFaces() *survey {
	s := &survey{panels: make([]walls.Panel, len(f.triangles))}
	for k := range f.triangles {
		p := &f.triangles[k].points
		s.panels[k] = walls.Panel{Origin: p[0], U: p[1].Sub(p[0]), V: p[2].Sub(p[0])}
	}
	s.lift = func(at walls.Spot) space.Vec {
		normal := f.normals[at.Panel].Vec
		if f.Patches[f.Faces[at.Panel].Patch].Flat {
			return space.Vec{}
		}
		return normal.Scale(normal.Dot(f.triangles[at.Panel].lift([3]float64{1 - at.U - at.V, at.U, at.V})))
	}
	var tips []walls.Ray
	middles := [][2]float64{{0.5, 0}, {0.5, 0.5}, {0, 0.5}, {1.0 / 3, 1.0 / 3}} // of the edges and of the face
	for _, seam := range f.seams {
		first := seam.wedges[0]
		var away space.Vec
		for _, w := range seam.wedges {
			if away = away.Sub(f.inward(w)); w != first {
				s.adjoining = append(s.adjoining, [2]int32{first / 3, w / 3})
			}
		}
		if seam.sharp && away.Norm() >= 0.5 {
			tips = append(tips, walls.Ray{From: walls.Spot{Panel: first / 3, U: middles[first%3][0], V: middles[first%3][1]}, Direction: away.Unit()})
		}
	}
	s.cross(tips, middles)
	return s
}

// surveyRidges has a fence for each side of a ridge that stands upright on the face there.
// It also returns their seams.
func (f *finder) surveyRidges() (*survey, []*seam) {
	s, seams, wedges := &survey{}, []*seam(nil), []int32(nil)
	last := map[[2]int32]int32{} // the latest fence at a vertex in a patch
	for i := range f.seams {
		seam := &f.seams[i]
		for _, w := range seam.wedges {
			patch := f.Faces[w/3].Patch
			if !seam.ridge || w != seam.wedges[0] && patch == f.Faces[seam.wedges[0]/3].Patch {
				continue
			}
			a, b, index := f.vertex(w), f.vertex(nextWedge(w)), int32(len(seams))
			chord := f.point(b).Sub(f.point(a))
			s.panels = append(s.panels, walls.Panel{Origin: f.point(a), U: chord, V: f.normals[w/3].Scale(chord.Norm() / 4), Fence: true, Layer: patch})
			seams, wedges = append(seams, seam), append(wedges, w)
			for _, key := range [2][2]int32{{a, patch}, {b, patch}} {
				if other, ok := last[key]; ok {
					s.adjoining = append(s.adjoining, [2]int32{other, index})
				}
				last[key] = index
			}
		}
	}
	s.lift = func(at walls.Spot) space.Vec {
		w := wedges[at.Panel]
		var weights [3]float64
		weights[w%3], weights[(w+1)%3] = 1-at.U, at.U
		return f.inward(w).Scale(f.inward(w).Dot(f.triangles[w/3].lift(weights)))
	}
	s.cross(nil, [][2]float64{{1.0 / 3}, {0.5}, {2.0 / 3}})
	return s, seams
}

// measureWalls notes the thickness beside each triangle and each arc. It reports whether it
// found the shape too far from the mesh somewhere, and has added creases or corners to prevent that.
func (f *finder) measureWalls() bool {
	faces := f.surveyFaces()
	for k, thickness := range faces.thickness() {
		f.triangles[k].thickness = thickness
	}
	ridges, seams := f.surveyRidges()
	for i, width := range ridges.thickness() {
		// Only the part of a curve's sag that lies in the surface narrows a band.
		c, arc := &f.Curves[seams[i].curve], seams[i].arc
		if ridges.sags[i] > 0 {
			c.widths[arc] = min(c.widths[arc], width*max(1, c.sag(arc)/ridges.sags[i]))
		}
	}
	facetedFaces, facetedRidges := faces.faceted(), ridges.faceted()
	for k, is := range facetedFaces {
		f.faceted[k] = f.faceted[k] || is
	}
	for i, is := range facetedRidges {
		if is {
			f.pinned = append(f.pinned, seams[i].ends[:]...)
		}
	}
	return facetedFaces != nil || facetedRidges != nil
}
