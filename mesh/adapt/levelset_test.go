package adapt_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ritzfem/ritz/mesh/adapt"
)

func TestCutsOfABall(t *testing.T) {
	m, rng := ball(6), rand.New(rand.NewPCG(4, 4))
	for pass := range 8 {
		normal, height := randomVec(rng).Unit(), rng.Float64()-0.5
		level := func(p vec) float64 { return p.Dot(normal) - height }
		opt := options3()
		opt.AnisoMax = 1
		cut := valid3(t, must(adapt.CutAtZero3(m, sample3(m, level), adapt.Cut{Below: 3, Above: 2, Label: 10}, opt)))
		m = toMetric3(t, cut, size3(0.3), opt)
		var wall, inner []int32
		for f := range m.NumFacets() {
			if m.FacetLabel(f) == 10 {
				inner = append(inner, m.Facet(f)...)
			} else {
				wall = append(wall, m.Facet(f)...)
			}
		}
		if offPlane, off := farthest(m, inner, level), farthest(m, wall, offSphere); !(offPlane < 1e-9 && off < 5e-4) {
			t.Errorf("pass %d: vertices are %g from the plane and %g from the sphere", pass, offPlane, off)
		}
		below := math.Pi * (1 + height) * (1 + height) * (2 - height) / 3
		if got := measures(m)["region 3"]; !(math.Abs(got/below-1) < 0.04) {
			t.Errorf("pass %d: the part below has the volume %g, not %g", pass, got, below)
		}
	}
}

func TestCutKeepsAThinLayer(t *testing.T) {
	const thickness = 0.004
	m := cube(4)
	u := sample3(m, func(p vec) float64 { return math.Abs(p.Z-0.5) - thickness/2 })
	cut := must(adapt.CutAtZero3(m, u, adapt.Cut{Below: 3, Above: 2, Label: 10}, options3()))
	if got := measures(cut)["region 3"]; !(math.Abs(got/thickness-1) < 1e-9) {
		t.Errorf("the layer has the volume %g", got)
	}
}
