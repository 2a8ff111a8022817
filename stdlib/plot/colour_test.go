package plot

import (
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

// toOklab is the forward conversion of Ottosson (2020).
func toOklab(c color.RGBA) mesh.Point {
	var rgb mesh.Point
	for i, x := range []uint8{c.R, c.G, c.B} {
		if rgb[i] = float64(x) / 255 / 12.92; x > 10 {
			rgb[i] = math.Pow((float64(x)/255+0.055)/1.055, 2.4)
		}
	}
	cones := mesh.Point{
		math.Cbrt(dot(rgb, mesh.Point{0.4122214708, 0.5363325363, 0.0514459929})),
		math.Cbrt(dot(rgb, mesh.Point{0.2119034982, 0.6806995451, 0.1073969566})),
		math.Cbrt(dot(rgb, mesh.Point{0.0883024619, 0.2817188376, 0.6299787005})),
	}
	return mesh.Point{
		dot(cones, mesh.Point{0.2104542553, 0.7936177850, -0.0040720468}),
		dot(cones, mesh.Point{1.9779984951, -2.4285922050, 0.4505937099}),
		dot(cones, mesh.Point{0.0259040371, 0.7827717662, -0.8086757660}),
	}
}

func TestMapsArePerceptuallyUniform(t *testing.T) {
	const n = 16
	for _, colours := range []Colours{{}, {Grey: true}} {
		var distances, rises []float64
		for i := range n {
			d := sub(toOklab(colours.at(float64(i+1)/n)), toOklab(colours.at(float64(i)/n)))
			distances, rises = append(distances, norm(d)), append(rises, d[0])
		}
		for _, steps := range [][]float64{distances, rises} {
			if lo, hi := slices.Min(steps), slices.Max(steps); !(hi <= 1.15*lo) {
				t.Errorf("%+v has steps from %.4f to %.4f", colours, lo, hi)
			}
		}
	}
}

func TestHSV(t *testing.T) {
	colours := Colours{HSV: [][3]float64{{4.0 / 6, 1, 1}, {1, 1, 1}, {1, 0, 0.2}}}
	for at, want := range map[float64]color.RGBA{0: {0, 0, 255, 255}, 0.25: {255, 0, 255, 255}, 0.5: {255, 0, 0, 255}, 1: {51, 51, 51, 255}} {
		if got := colours.at(at); got != want {
			t.Errorf("at %g: %v, want %v", at, got, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for s, want := range map[span][]string{
		{-0.31, 0.45}:        {"−0.2", "0", "0.2", "0.4"},
		{0, 3e-7}:            {"0", "1e−7", "2e−7", "3e−7"},
		{1000.001, 1000.004}: {"1000.001", "1000.002", "1000.003", "1000.004"},
	} {
		var got []string
		for _, tick := range ticks(s, 4) {
			got = append(got, tick.text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v: %q, want %q", s, got, want)
		}
	}
}
