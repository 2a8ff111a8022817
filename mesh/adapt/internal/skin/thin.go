package skin

import (
	"math"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
	"github.com/ritzfem/ritz/mesh/adapt/internal/walls"
)

// maxSag is the share of the thickness of a wall, or of the width of a gap, by which the
// shape may differ from the first mesh. Beyond it new vertices would flatten the cells in the wall.
const maxSag = 0.3

// measureWalls notes the thickness beside each triangle and each arc. It reports whether it
// found the shape too far from the mesh somewhere, and has asked for ridges or corners to prevent that.
func (f *finder) measureWalls() bool {
	forWalls, forBands := f.measureFaces(), f.measureRidges()
	return forWalls || forBands
}

// inward returns the unit vector in the face of a wedge that points away from its edge.
func (f *finder) inward(w int32) space.Vec {
	return f.normals[w/3].Cross(f.point(f.vertex(nextWedge(w))).Sub(f.point(f.vertex(w)))).Unit()
}

// measureFaces is measureWalls for the walls between faces.
func (f *finder) measureFaces() bool {
	panels := make([]walls.Panel, len(f.triangles))
	for k := range f.triangles {
		p := &f.triangles[k].points
		panels[k] = walls.Panel{Origin: p[0], U: p[1].Sub(p[0]), V: p[2].Sub(p[0])}
	}
	var tips []walls.Ray
	var adjoining [][2]int32
	for _, s := range f.seams {
		first := s.wedges[0]
		var away space.Vec
		for _, w := range s.wedges {
			if away = away.Sub(f.inward(w)); w != first {
				adjoining = append(adjoining, [2]int32{first / 3, w / 3})
			}
		}
		if s.sharp && away.Norm() >= 0.5 {
			middle := [3][2]float64{{0.5, 0}, {0.5, 0.5}, {0, 0.5}}[first%3]
			tips = append(tips, walls.Ray{From: walls.Spot{Panel: first / 3, U: middle[0], V: middle[1]}, Direction: away.Unit()})
		}
	}
	survey := walls.NewSurvey(panels, tips, func(at walls.Spot) space.Vec {
		if f.Patches[f.Faces[at.Panel].Patch].Flat {
			return space.Vec{}
		}
		normal := f.normals[at.Panel]
		return normal.Scale(normal.Dot(f.triangles[at.Panel].lift([3]float64{1 - at.U - at.V, at.U, at.V})))
	})
	thickness := survey.Thickness()
	for k := range f.triangles {
		t := &f.triangles[k]
		t.thickness = thickness[k]
		for _, other := range t.across { // the rays of a face may have missed by chance
			if other >= 0 && math.IsInf(thickness[k], 1) {
				t.thickness = min(t.thickness, thickness[other])
			}
		}
	}
	faceted := survey.Faceted(maxSag, adjoining)
	for _, k := range faceted {
		f.faceted[k] = true
	}
	return len(faceted) > 0
}

// measureRidges is measureWalls for the bands between the ridges of a patch. On each side
// of a ridge, a fence stands upright on the face.
func (f *finder) measureRidges() bool {
	var panels []walls.Panel
	var adjoining [][2]int32
	var seams []*seam
	var wedges []int32
	latest := map[[2]int32]int32{} // the last fence at a vertex in a patch
	for i := range f.seams {
		s := &f.seams[i]
		for _, w := range s.wedges {
			patch := f.Faces[w/3].Patch
			if !s.ridge || w != s.wedges[0] && patch == f.Faces[s.wedges[0]/3].Patch {
				continue
			}
			a, b, index := f.vertex(w), f.vertex(nextWedge(w)), int32(len(panels))
			chord := f.point(b).Sub(f.point(a))
			panels = append(panels, walls.Panel{Origin: f.point(a), U: chord, V: f.normals[w/3].Scale(chord.Norm() / 4), Fence: true, Layer: patch})
			seams, wedges = append(seams, s), append(wedges, w)
			for _, key := range [2][2]int32{{a, patch}, {b, patch}} {
				if other, ok := latest[key]; ok {
					adjoining = append(adjoining, [2]int32{other, index})
				}
				latest[key] = index
			}
		}
	}
	survey := walls.NewSurvey(panels, nil, func(at walls.Spot) space.Vec {
		w := wedges[at.Panel]
		var weights [3]float64
		weights[w%3], weights[(w+1)%3] = 1-at.U, at.U
		inward := f.inward(w)
		return inward.Scale(inward.Dot(f.triangles[w/3].lift(weights)))
	})
	for i, width := range survey.Thickness() {
		// Only the part of a curve's sag that lies in the surface narrows a band.
		if c, arc := &f.Curves[seams[i].curve], seams[i].arc; survey.Sag(i) > 0 {
			c.widths[arc] = min(c.widths[arc], width*max(1, c.sag(arc)/survey.Sag(i)))
		}
	}
	faceted := survey.Faceted(maxSag, adjoining)
	for _, i := range faceted {
		f.pinned = append(f.pinned, seams[i].ends[:]...)
	}
	return len(faceted) > 0
}
