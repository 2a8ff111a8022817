package stdlib

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/stdlib/plot"
)

// Every named parameter of every builtin changes what a script prints, saves or shows, or else
// is named by a warning or an error. The calls are in testdata/options/*.txt, as sections:
//
//	## regexp                 the usages, as the reference gives them, that the section is for
//	script                    with NAME for the builtin, and @ where its options go
//	> given a = 1; b = 2      options of every call, unless one is replaced by that on trial
//	> c = 3 | 4 with d = 5    values to try, and further options; bool, int and real have their own
//	> as IPOPT                the lines of the section "## IPOPT trials" too, unless later ones replace them
//	> holds e: reason         what ritz does in any case, so that there is nothing to report
//	> refuses f               an error at run time is the report, even if it does not spell the name
//	> unseen g: reason        what no small call can show; only TestEveryOptionIsRead covers it
//
// The parameters of the sparse solvers, which set, varf, problem and solve share, have tests of their own.
func TestEveryOptionHasAnEffectOrIsReported(t *testing.T) {
	folder, err := filepath.Abs("testdata/options")
	if err != nil {
		t.Fatal(err)
	}
	samples := readSamples(t, folder)
	t.Chdir(t.TempDir())
	runs := sampleRuns{t, folder, map[string]sampleOutcome{}}
	for _, e := range interp.New(interp.Options{Builtins: Builtins(&Env{})}).Reference() {
		if slices.Contains([]string{"set", "varf", "problem", "solve"}, e.Name) {
			continue
		}
		for _, p := range e.Params {
			var notes []string
			if p.Aliases != nil && !slices.ContainsFunc(samples, func(s sample) bool { return s.usage.MatchString(e.Usage) && runs.shows(s, e.Name, p, &notes) }) {
				t.Errorf("%.70s: no sample shows that %s= is honoured or reported %s", e.Usage, p.Name, strings.Join(slices.Compact(notes), "; "))
			}
		}
	}
}

type sample struct {
	usage   *regexp.Regexp
	script  string
	given   []string          // each "name = value"
	trials  map[string]string // by name, the rest of its line
	exempt  []string          // the options that hold or are unseen
	refused []string
}

var exemption = regexp.MustCompile(`^> (?:holds|unseen) (\w+): .`)

func readSamples(t *testing.T, folder string) (samples []sample) {
	paths, err := filepath.Glob(filepath.Join(folder, "*.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, section := range strings.Split("\n"+string(text), "\n## ")[1:] {
			usage, body, _ := strings.Cut(section, "\n")
			s := sample{usage: regexp.MustCompile("^(" + usage + ")"), trials: map[string]string{}}
			body = regexp.MustCompile(`(?m)^> as (.*)$`).ReplaceAllStringFunc(body, func(line string) string {
				_, shared, _ := strings.Cut(string(text), "\n## "+strings.TrimPrefix(line, "> as ")+" trials\n")
				shared, _, _ = strings.Cut(shared, "\n## ")
				return shared
			})
			for line := range strings.SplitSeq(body, "\n") {
				if options, ok := strings.CutPrefix(line, "> given "); ok {
					s.given = strings.Split(options, "; ")
				} else if claim := exemption.FindStringSubmatch(line); claim != nil {
					s.exempt = append(s.exempt, claim[1])
				} else if name, ok := strings.CutPrefix(line, "> refuses "); ok {
					s.refused = append(s.refused, name)
				} else if trial, ok := strings.CutPrefix(line, "> "); ok {
					name, rest, _ := strings.Cut(trial, " = ")
					s.trials[name] = rest
				} else {
					s.script += line + "\n"
				}
			}
			samples = append(samples, s)
		}
	}
	return samples
}

// sampleOutcome is all that a user sees of a run.
type sampleOutcome struct {
	results, log string
	err          error
}

// sampleRuns remembers the outcome of each script.
type sampleRuns struct {
	t      *testing.T
	folder string
	known  map[string]sampleOutcome
}

// shows reports whether a sample shows p to be honoured or reported. It adds failed runs to notes.
func (r sampleRuns) shows(s sample, builtin string, p interp.ParamEntry, notes *[]string) bool {
	if slices.Contains(s.exempt, p.Name) {
		return true
	}
	values := map[string]string{"bool": "true | false", "int": "1 | 0 | 2 | 7 | -1", "real": "0.3 | 1e-3 | 30 | 1e-9"}[p.Type]
	var further []string
	if trial, ok := s.trials[p.Name]; ok {
		var options string
		if values, options, ok = strings.Cut(trial, " with "); ok {
			further = strings.Split(options, "; ")
		}
	}
	if values == "" {
		return false
	}
	before := r.run(s, builtin, s.given, further)
	if before.err != nil { // this builtin refuses the further options
		further, before = nil, r.run(s, builtin, s.given)
	}
	if before.err != nil {
		*notes = append(*notes, before.err.Error())
		return false
	}
	named := regexp.MustCompile(`\b(` + strings.Join(p.Aliases, "|") + `)\b`).MatchString
	refused := true
	for value := range strings.SplitSeq(values, " | ") {
		after := r.run(s, builtin, s.given, further, []string{p.Name + " = " + value})
		if after.err == nil && (after.results != before.results || after.log != before.log || named(after.log)) {
			return true
		}
		if after.err != nil {
			*notes = append(*notes, after.err.Error())
		}
		end, ok := errors.AsType[*interp.Error](after.err)
		refused = refused && ok && end.Status != interp.StatusCompile && (named(end.Error()) || slices.Contains(s.refused, p.Name))
	}
	return refused
}

// run calls a builtin with lists of options, of which the later replace the earlier.
func (r sampleRuns) run(s sample, builtin string, lists ...[]string) sampleOutcome {
	var options []string
	for _, option := range slices.Concat(lists...) {
		name, _, _ := strings.Cut(option, " = ")
		options = append(slices.DeleteFunc(options, func(o string) bool { return strings.HasPrefix(o, ", "+name+" = ") }), ", "+option)
	}
	script := strings.NewReplacer("NAME", builtin, "@", strings.Join(options, "")).Replace(s.script)
	if _, ok := r.known[script]; !ok {
		r.known[script] = r.observe(script)
		// A plain call that differed from run to run would make every option seem to count.
		if first := r.known[script]; len(slices.Concat(lists...)) == len(s.given) {
			if again := r.observe(script); again.results != first.results || again.log != first.log {
				r.t.Errorf("a sample of %s does not repeat", builtin)
			}
		}
	}
	return r.known[script]
}

// observe runs a script in the current folder, which it leaves empty.
func (r sampleRuns) observe(script string) sampleOutcome {
	stmts, err := lang.NewParser(lang.Options{IncludePath: []string{r.folder}, Builtin: Includes()}).Parse("sample.edp", "cout.precision(17); "+script)
	if err != nil {
		r.t.Fatal(err)
	}
	var results, log strings.Builder
	show := func(_ context.Context, p Plot) error {
		scene, err := p.Scene()
		if err != nil {
			return err
		}
		fmt.Fprintln(&results, p.Window, p.Wait, p.KeepView)
		return scene.Write(&results, plot.SVG, plot.View{})
	}
	in := interp.New(interp.Options{Builtins: Builtins(&Env{Stdout: &results, Stderr: &log, Show: show}), Stderr: &log})
	failure := errors.Join(in.Run(r.t.Context(), stmts), in.Close())
	files, err := os.ReadDir(".")
	for _, file := range files {
		data, readErr := os.ReadFile(file.Name())
		fmt.Fprintf(&results, "%s\n%s", file.Name(), data)
		err = errors.Join(err, readErr, os.Remove(file.Name()))
	}
	if err != nil {
		r.t.Fatal(err)
	}
	return sampleOutcome{results.String(), log.String(), failure}
}
