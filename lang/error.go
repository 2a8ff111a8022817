package lang

import (
	"errors"
	"fmt"
	"strings"
)

// Error is a fault in a script, at a place.
type Error struct {
	Pos Pos
	Msg string
	// Calls are the calls of script functions that were under way, innermost first.
	Calls []Step

	// Incomplete says that the text ended too early, so that more of it could
	// mend the fault.
	Incomplete bool

	// Cause is the error that Msg quotes, if any. It is not unwrapped, so that a
	// solver cannot mistake a failure inside its callback for one of its own.
	Cause error
}

// Errorf returns an error at pos. An error among args becomes its cause.
func Errorf(pos Pos, format string, args ...any) *Error {
	e := &Error{Pos: pos, Msg: fmt.Sprintf(format, args...)}
	for _, arg := range args {
		if cause, ok := arg.(error); ok {
			e.Cause = cause
		}
	}
	return e
}

func incompletef(pos Pos, format string, args ...any) *Error {
	e := Errorf(pos, format, args...)
	e.Incomplete = true
	return e
}

func (e *Error) Error() string { return e.Pos.String() + ": " + e.Msg }

// located returns err as an Error, at pos unless it has a place of its own.
func located(pos Pos, err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok || err == nil {
		return e
	}
	return Errorf(pos, "%v", err)
}

// Step is a call of a function, a use of a macro or an include.
type Step struct {
	Pos  Pos
	What string // completed by the place: "in macro m, used at"
}

// Trail returns the steps that led to the error, innermost first.
func (e *Error) Trail() []Step {
	trail := e.Pos.trail(len(e.Calls) == 0)
	for i, call := range e.Calls {
		trail = append(append(trail, call), call.Pos.trail(i == len(e.Calls)-1)...)
	}
	return trail
}

func (p Pos) trail(withIncludes bool) (trail []Step) {
	for o := p.via; o != nil; o = o.at.via {
		if o.macro != "" {
			trail = append(trail, Step{o.at, "in macro " + o.macro + ", used at"})
		} else if withIncludes {
			trail = append(trail, Step{o.at, includedFrom})
		}
	}
	return trail
}

const includedFrom = "included from"

// Report returns the error as a user should see it: "file:line:col: message",
// the source line with a caret, and its trail. It ends with a newline.
func (e *Error) Report() string {
	const shownAtEachEnd = 4
	var b strings.Builder
	message, details, _ := strings.Cut(e.Error(), "\n")
	b.WriteString(message + "\n" + e.Pos.excerpt())
	if details != "" {
		b.WriteString(strings.TrimSuffix(details, "\n") + "\n")
	}
	trail := e.Trail()
	for i, step := range trail {
		switch {
		case i >= shownAtEachEnd && i < len(trail)-shownAtEachEnd:
			if i == shownAtEachEnd {
				fmt.Fprintf(&b, "  ... %d more\n", len(trail)-2*shownAtEachEnd)
			}
		case step.What == includedFrom:
			fmt.Fprintf(&b, "  %s %v\n", step.What, step.Pos)
		default:
			fmt.Fprintf(&b, "  %s %v\n%s", step.What, step.Pos, step.Pos.excerpt())
		}
	}
	return b.String()
}

// completed marks an error as one that further text cannot mend.
func completed(err error) error {
	if e, ok := errors.AsType[*Error](err); ok {
		e.Incomplete = false
	}
	return err
}
