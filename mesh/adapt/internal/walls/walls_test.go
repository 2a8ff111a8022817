package walls

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

func TestTreeFindsTheFirstPanel(t *testing.T) {
	rng, hits := rand.New(rand.NewPCG(1, 1)), 0
	random := func(size float64) space.Vec {
		return space.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}.Scale(size)
	}
	for _, n := range []int{1, 2, 5, 9, 33, 300} {
		panels := make([]Panel, n)
		for i := range panels {
			panels[i] = Panel{Origin: random(1), U: random(0.5), V: random(0.5), Fence: i%3 == 0, Layer: int32(i % 2)}
		}
		tree := newTree(panels)
		for i := range panels {
			ray, want := Ray{panels[i].centre(int32(i)), random(1).Unit()}, math.Inf(1)
			start := panels[i].at(ray.From.U, ray.From.V)
			for j := range panels {
				if _, _, d, ok := panels[j].pierce(start, ray.Direction); ok && j != i && j%2 == i%2 && d >= 0 {
					want = min(want, d)
				}
			}
			got, ok := tree.first(ray, 0)
			if got.distance != want {
				t.Fatalf("ray %d of %d goes %g, not %g", i, n, got.distance, want)
			}
			if !ok {
				continue
			}
			hits++
			if miss := panels[got.to.Panel].at(got.to.U, got.to.V).Sub(start.Add(ray.Direction.Scale(want))).Norm(); !(miss < 1e-12) {
				t.Fatalf("ray %d of %d ends %g from its spot", i, n, miss)
			}
		}
	}
	if hits < 50 {
		t.Errorf("only %d rays met a panel", hits)
	}
}

// ring surveys two regular polygons in their circles. The inner one is turned by a share of an edge.
func ring(n int, thickness, turn float64) *Survey {
	var panels []Panel
	radii := [2]float64{1, 1 - thickness}
	for side, radius := range radii {
		at := func(i int) space.Vec {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) + turn*float64(side)) / float64(n))
			return space.Vec{X: radius * cos, Y: radius * sin}
		}
		for i := range n {
			panels = append(panels, Panel{Origin: at(i), U: at(i + 1).Sub(at(i)), V: space.Vec{Z: 1}, Fence: true})
		}
	}
	return NewSurvey(panels, nil, func(s Spot) space.Vec {
		p := panels[s.Panel].at(s.U, 0)
		return p.Unit().Scale(radii[int(s.Panel)/n]).Sub(p)
	})
}

func TestThicknessOfARing(t *testing.T) {
	for _, turn := range []float64{0, 0.3, 0.5} {
		for i, got := range ring(60, 0.01, turn).Thickness() {
			if !(math.Abs(got/0.01-1) < 0.01) {
				t.Fatalf("turned by %g, panel %d has the thickness %g", turn, i, got)
			}
		}
	}
}

func TestRingTooThinForItsEdges(t *testing.T) {
	sag := 1 - math.Cos(math.Pi/60)
	for thickness, want := range map[float64]int{4 * sag: 0, 3 * sag: 120, sag / 100: 120} {
		if got := len(ring(60, thickness, 0).Faceted(0.3, nil)); got != want {
			t.Errorf("at the thickness %g, %d panels stay flat, not %d", thickness, got, want)
		}
	}
}
