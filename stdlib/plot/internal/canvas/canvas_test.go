package canvas

import (
	"image/color"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var page = Rect{0, 0, 40, 40}

func cover(depth float64) [3]Corner {
	return [3]Corner{{Point: Point{-9, -9, depth}}, {Point: Point{199, -9, depth}}, {Point: Point{-9, 199, depth}}}
}

func red(x uint8) color.RGBA { return color.RGBA{x, 0, 0, 255} }

func TestNearHidesFar(t *testing.T) {
	r, d := NewRaster(page, 1, false), NewSVG(page)
	for _, c := range []Canvas{r, d} {
		c.Layer(page, true)
		for _, depth := range []uint8{20, 10, 30} {
			c.Triangle(cover(float64(depth)), Plain(red(depth)))
		}
		c.Line(Point{0, 20, 25}, Point{40, 20, 25}, Pen{4, red(99)})
	}
	if got := r.Image().At(20, 20); got != red(10) {
		t.Errorf("the raster shows %v", got)
	}
	if file := string(d.Bytes()); strings.Count(file, "<path") != 1 || !strings.Contains(file, "#0a0000") {
		t.Errorf("the document is\n%s", file)
	}
}

// fan returns triangles that tile the page round a point.
func fan(centre Point) (triangles [][3]Corner) {
	rim := []Point{{0, 0, 0}, {17.5, 0, 0}, {40, 0, 0}, {40, 40, 0}, {0, 40, 0}, {0, 20.5, 0}}
	for i, p := range rim {
		triangles = append(triangles, [3]Corner{{Point: centre}, {Point: p}, {Point: rim[(i+1)%len(rim)]}})
	}
	return triangles
}

func TestNeighboursShareNoSampleAndMissNone(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		r := NewRaster(page, 1, false)
		r.Layer(page, true)
		for _, c := range fan(Point{X: float64(random.IntN(80)) / 2, Y: float64(random.IntN(80)) / 2}) {
			c[0].Clarity, c[1].Clarity, c[2].Clarity = 0.5, 0.5, 0.5
			r.Triangle(c, Plain(red(0)))
		}
		for i, x := range r.Image().Pix {
			if i%4 == 0 && x != 128 {
				t.Fatalf("sample %d is %d", i/4, x)
			}
		}
	}
}

func TestBandsAreMergedAndKeepTheirArea(t *testing.T) {
	d, palette := NewSVG(page), &Palette{Levels: []float64{10, 25}, Colours: []color.RGBA{red(0), red(1), red(2)}}
	d.Layer(Rect{0, 5, 40, 35}, false)
	for _, c := range fan(Point{X: 13, Y: 22}) {
		c[0].Value, c[1].Value, c[2].Value = c[0].X, c[1].X, c[2].X
		d.Triangle(c, palette)
	}
	for band, width := range []float64{10, 15, 15} {
		loops := d.regions[red(uint8(band))].loops()
		area := 0.0
		for i, p := range loops[0][1:] {
			area += float64(loops[0][i].x*p.y-p.x*loops[0][i].y) / (2 * grain * grain)
		}
		if len(loops) != 1 || len(loops[0]) != 5 || !(math.Abs(area-30*width) <= 1e-9) {
			t.Errorf("band %d is %v, of area %g", band, loops, area)
		}
	}
}
