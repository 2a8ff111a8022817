package plot

import (
	"context"
	"errors"
	"image"
	"image/color"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func square(n int) *mesh.Mesh { return must(mesh.Square(n, n, mesh.SquareOptions{})) }

func cube(n int) *mesh.Mesh { return must(mesh.Cube(n, n, n, mesh.CubeOptions{})) }

func field(m *mesh.Mesh, f func(x, y, z float64) float64) []Field {
	return []Field{{Mesh: m, At: func(cell int, bary [4]float64) float64 {
		p := m.PointAt(cell, bary)
		return f(p[0], p[1], p[2])
	}}}
}

func radius(x, y, _ float64) float64 { return math.Hypot(x, y) }

func height(_, _, z float64) float64 { return z }

func sceneOf(f Figure) *Scene { return must(NewScene(context.Background(), &f)) }

func pictureOf(f Figure, v View) *Picture {
	return must(sceneOf(f).Picture(v, Screen{Width: 400, Height: 300, Scale: 1, Draft: true}))
}

// blot is where a colour appears in a picture.
type blot struct {
	pixels int
	bounds image.Rectangle
}

func blots(img image.Image) map[color.RGBA]blot {
	found := map[color.RGBA]blot{}
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if c := color.RGBAModel.Convert(img.At(x, y)).(color.RGBA); c != (color.RGBA{255, 255, 255, 255}) {
				found[c] = blot{found[c].pixels + 1, found[c].bounds.Union(image.Rect(x, y, x+1, y+1))}
			}
		}
	}
	return found
}

func TestFilledAreas(t *testing.T) {
	p := pictureOf(Figure{Scalars: field(square(40), radius), Fill: true, Levels: Levels{Values: []float64{0, 0.5, 2}}, NoBar: true, NoOutline: true}, View{})
	found, bands := blots(p.Image()), p.layout.scale.palette.Colours
	disc, rest := found[bands[0]], found[bands[1]]
	if got := float64(disc.pixels) / float64(disc.pixels+rest.pixels); !(math.Abs(got-math.Pi/16) <= 0.003) {
		t.Errorf("the quarter disc covers %g of the square, not π/16", got)
	}
	if size := rest.bounds.Size(); math.Abs(float64(size.X-size.Y)) > 1 || disc.bounds.Min.X != rest.bounds.Min.X || disc.bounds.Max.Y != rest.bounds.Max.Y {
		t.Errorf("the square is at %v and the disc, which belongs at its lower left, at %v", rest.bounds, disc.bounds)
	}
}

func TestIsolineHasTheRightLength(t *testing.T) {
	length := 0.0
	for _, line := range sceneOf(Figure{Scalars: field(square(40), radius), Levels: Levels{Values: []float64{0.73}}, NoOutline: true}).strokes {
		for _, ends := range line.segments {
			length += norm(sub(ends[0], ends[1]))
		}
	}
	if !(math.Abs(length-0.73*math.Pi/2) <= 1e-3) {
		t.Errorf("the quarter circle has length %g", length)
	}
}

func TestPiecewiseConstantIsFilled(t *testing.T) {
	p := pictureOf(Figure{Scalars: []Field{{Mesh: square(1), At: func(cell int, _ [4]float64) float64 { return float64(cell) }}}}, View{})
	for _, v := range []float64{0, 1} {
		if n := blots(p.Image())[p.layout.scale.palette.At(v)].pixels; n < 20_000 {
			t.Errorf("only %d pixels have the colour of %g", n, v)
		}
	}
}

func TestLabelsHaveColours(t *testing.T) {
	found := blots(pictureOf(Figure{Meshes: []*mesh.Mesh{square(4)}}, View{}).Image())
	for i := range 4 {
		if found[Colours{}.category(i)].pixels == 0 {
			t.Errorf("label %d has no colour", i+1)
		}
	}
}

func TestGreyHasNoColour(t *testing.T) {
	for _, colours := range []Colours{{Grey: true}, {Black: true}} {
		for _, f := range []Figure{{Meshes: []*mesh.Mesh{square(3)}}, {Meshes: []*mesh.Mesh{cube(2)}}, {Scalars: field(cube(2), height)}} {
			f.Colours = colours
			for c := range blots(pictureOf(f, View{}).Image()) {
				if c.R != c.G || c.G != c.B {
					t.Fatalf("%+v draws %v", colours, c)
				}
			}
		}
	}
}

func TestViewsOfAVolumeHaveTheRightArea(t *testing.T) {
	u, diagonal := field(must(mesh.Cube(3, 2, 4, mesh.CubeOptions{})), height), &Plane{Normal: mesh.Point{1, 1, 1}}
	curved := []Field{{Mesh: u[0].Mesh, At: u[0].At, Curved: true}}
	for name, c := range map[string]struct {
		figure Figure
		area   float64
	}{
		"boundary":        {Figure{Scalars: u, Fill: true}, 6},
		"hexagonal cut":   {Figure{Scalars: u, Cut: diagonal}, 3 * math.Sqrt(3) / 4},
		"half a solid":    {Figure{Scalars: u, Cut: diagonal, Fill: true}, 3 + 3*math.Sqrt(3)/4},
		"cut along faces": {Figure{Scalars: u, Cut: &Plane{}}, 1},
		"cut at the top":  {Figure{Scalars: u, Cut: &Plane{&mesh.Point{0, 0, 1}, axis(2)}}, 1},
		"given levels":    {Figure{Scalars: u, Levels: Levels{Values: []float64{0.3, 0.5, 7}}}, 2},
		"chosen levels":   {Figure{Scalars: curved, Levels: Levels{Number: 4}}, 4},
		"boxed":           {Figure{Scalars: u, Levels: Levels{Number: 1}, Box: &[2]mesh.Point{{0, 0}, {0.5, 0.4}}}, 0.2},
	} {
		area := 0.0
		for _, surface := range sceneOf(c.figure).surfaces {
			for _, p := range surface.triangles {
				area += norm(cross(sub(p[1].at, p[0].at), sub(p[2].at, p[0].at))) / 2
				if !(math.Abs(p[0].value-p[0].at[2]) <= 1e-12) {
					t.Fatalf("%s: value %g at %v", name, p[0].value, p[0].at)
				}
			}
		}
		if !(math.Abs(area-c.area) <= 1e-7) {
			t.Errorf("%s: area %g, want %g", name, area, c.area)
		}
	}
}

func TestTubeShowsThroughItsShell(t *testing.T) {
	u := field(cube(24), func(x, y, z float64) float64 {
		r := math.Hypot(x-0.5, y-0.5)
		return min(0.45-math.Hypot(r, z-0.5), r-0.08)
	})
	p := pictureOf(Figure{Scalars: u, Levels: Levels{Values: []float64{0}}, NoAxes: true, NoOutline: true}, View{})
	green := func(right float64) uint32 {
		_, g, _, _ := p.Image().At(int(p.Centre[0]+right*p.Unit[0]), int(p.Centre[1])).RGBA()
		return g >> 8
	}
	if tube, shell := green(0), green(0.25); shell > 245 || tube+50 > shell {
		t.Errorf("the tube has brightness %d, and the shell %d", tube, shell)
	}
}

func TestTabulateKeepsLinearFunctions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, m := range []*mesh.Mesh{must(mesh.Segment(3, [2]int{}, 0)), square(2), square(150), cube(2)} {
		exact := field(m, func(x, y, z float64) float64 { return 1 + 2*x - 3*y + 5*z })[0].At
		u := must(Tabulate(m, func(cell int, bary [4]float64) (float64, error) { return exact(cell, bary) + float64(cell), nil }))
		for i := range 500 {
			cell, bary := random.IntN(m.NumCells()), unitBary(i%(m.Dim()+1))
			for range i % 5 {
				s := random.Float64()
				for j := range bary {
					bary[j] *= 1 - s
				}
				bary[random.IntN(m.Dim()+1)] += s
			}
			if got, want := u.At(cell, bary), exact(cell, bary)+float64(cell); !(math.Abs(got-want) <= 1e-10) {
				t.Fatalf("dimension %d: %g at %v, want %g", m.Dim(), got, bary, want)
			}
		}
	}
}

func TestReadingInvertsTheProjection(t *testing.T) {
	f := func(x, y, z float64) float64 { return 2*x - y/2 + z }
	view := View{Zoom: 1.5, Pan: [2]float64{0.05, -0.1}, Turn: 15, Tilt: 20}
	for name, c := range map[string]struct {
		figure Figure
		seen   mesh.Point
		value  float64
	}{
		"plane":  {Figure{Scalars: field(square(5), f)}, mesh.Point{0.6, 0.4}, 1},
		"relief": {Figure{Scalars: field(square(5), f), Relief: true}, mesh.Point{0.6, 0.4, 1}, 1},
		"solid":  {Figure{Scalars: field(cube(3), f), Fill: true}, mesh.Point{0.6, 0, 0.7}, 1.9},
		"slice":  {Figure{Scalars: field(cube(3), f), Cut: &Plane{}}, mesh.Point{0.6, 0.5, 0.7}, 1.65},
	} {
		p := pictureOf(c.figure, view)
		at := p.layout.project(c.seen)
		if r := p.Read(at.X, at.Y); len(r.Scalars) != 1 || !(math.Abs(r.Scalars[0]-c.value) <= 1e-9) || !(math.Abs(r.Point[1]-c.seen[1]) <= 1e-9) {
			t.Errorf("%s: read %+v", name, r)
		}
		if r := p.Read(1, 1); r.Point != nil {
			t.Errorf("%s: read %+v in the margin", name, r)
		}
	}
}

func TestCameraIsHonoured(t *testing.T) {
	camera := Camera{Position: &mesh.Point{5, 0, 0}, Focus: &mesh.Point{}, Up: &mesh.Point{0, 1, 0}, Angle: 90}
	l := pictureOf(Figure{Meshes: []*mesh.Mesh{cube(1)}, Camera: camera}, View{}).layout
	if p := l.project(mesh.Point{0.3, 5, 0}); !(math.Abs(p.X-l.middle.X) <= 1e-9) || !(math.Abs(p.Y-l.frame.Top) <= 1e-9) {
		t.Errorf("a point 45° above the focus is at %v in the frame %v", p, l.frame)
	}
}

func TestAwkwardInput(t *testing.T) {
	m, volume, nan := square(3), cube(2), math.NaN()
	constant := func(m *mesh.Mesh, v float64) []Field { return field(m, func(_, _, _ float64) float64 { return v }) }
	pole := func(x, _, _ float64) float64 { return 1e200 / x }
	for name, f := range map[string]Figure{
		"empty":          {},
		"zero":           {Scalars: constant(m, 0), Relief: true},
		"constant":       {Scalars: constant(volume, -1e250), Levels: Levels{Number: 3}},
		"NaN":            {Scalars: constant(m, nan), Levels: Levels{Number: 1}, Relief: true},
		"NaN in space":   {Scalars: constant(volume, nan)},
		"pole":           {Scalars: field(m, pole), Levels: Levels{Values: []float64{1, 1}}},
		"pole in space":  {Scalars: field(volume, pole), Cut: &Plane{Origin: &mesh.Point{9, 9, 9}}},
		"rounding error": {Scalars: field(m, func(x, _, _ float64) float64 { return 1 + 2e-12*x }), Fill: true, BarTicks: -5},
		"tiny":           {Scalars: field(m, func(x, _, _ float64) float64 { return 1e-310 * x }), Relief: true},
		"zoom":           {Meshes: []*mesh.Mesh{m}, Scalars: field(m, radius), Fill: true, Box: &[2]mesh.Point{{1e-200, 1e-200}, {}}},
		"at rest":        {Vectors: [][]Field{constant(m, 0), constant(volume, nan)}, ArrowScale: 1e299},
		"curves":         {Curves: [][]mesh.Point{nil, {{1, 1}}, {{1, nan}, {1, math.Inf(1)}, {1, 1e-320}}}, Borders: []Border{{}}},
		"blind camera":   {Meshes: []*mesh.Mesh{volume}, Camera: Camera{&mesh.Point{}, &mesh.Point{}, &mesh.Point{}, 1e-200}},
	} {
		s := sceneOf(f)
		for _, format := range []Format{SVG, EPS} {
			if text := string(written(s, format)); containsAny(text, "NaN", "Inf", "%!(") {
				t.Errorf("%s: the %s file holds a bad number", name, format)
			}
		}
		p := must(s.Picture(View{Zoom: 1e9, Pan: [2]float64{1e200}}, Screen{Width: 30, Height: 1, Scale: 1}))
		p.Image()
		p.Read(15, 0.5)
		if len(blots(pictureOf(f, View{}).Image())) == 0 {
			t.Errorf("%s: the picture is blank", name)
		}
	}
	if !sceneOf(Figure{Scalars: field(m, pole)}).Incomplete() {
		t.Error("a pole is not reported")
	}
	for _, f := range []Figure{
		{Levels: Levels{Number: 1e9}}, {Lengths: Levels{Values: []float64{nan}}}, {Box: &[2]mesh.Point{}},
		{Vectors: [][]Field{nil}}, {ArrowScale: nan}, {Cut: &Plane{Normal: mesh.Point{nan}}}, {Camera: Camera{Angle: 180}},
	} {
		if _, err := NewScene(t.Context(), &f); err == nil {
			t.Errorf("%+v was accepted", f)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewScene(ctx, &Figure{Scalars: field(cube(2), height)}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkWrite100k(b *testing.B) {
	f := Figure{Scalars: field(square(224), radius), Fill: true}
	for _, format := range []Format{PNG, EPS} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				if err := sceneOf(f).Write(io.Discard, format, View{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkTurn100k(b *testing.B) {
	s := sceneOf(Figure{Scalars: field(square(224), radius), Fill: true, Relief: true})
	for b.Loop() {
		must(s.Picture(View{Turn: 10}, Screen{Width: 900, Height: 600, Scale: 4.0 / 3, Draft: true})).Image()
	}
}
