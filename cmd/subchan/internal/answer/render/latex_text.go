package render

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/wrap"
)

// A typeSize is one of Computer Modern's, with a ruler in points that never measures too little.
// Times and most other fonts are narrower.
type typeSize struct {
	points int
	ruler
}

// The sizes of bare tables, and of those in floats. The smaller fonts are wider for their size.
var (
	normalType = sizeOf(10, 10, 12)
	smallType  = sizeOf(9, 9.25, 8)
	tinyType   = sizeOf(8, 8.5, 6)
)

func sizeOf(points int, em float64, gap int) typeSize {
	const minusOverHyphen = 0.45
	width := func(text string) int {
		var ems float64
		for _, r := range norm.NFC.String(text) {
			ems += glyphOf(r).ems
		}
		if negative.MatchString(text) {
			ems += minusOverHyphen
		}
		return int(math.Ceil(em * ems))
	}
	return typeSize{points, ruler{width: width, bold: 0.2, gap: gap, snug: int(11 * em), narrowest: int(7 * em)}}
}

// A glyph is how LaTeX is told of a character, and the most that it is wide.
type glyph struct {
	command string
	ems     float64
}

// asciiWidths holds the characters that are no wider than each width, in ems. Any other is at
// most 1.03. A space may follow a full stop.
var asciiWidths = []struct {
	characters string
	ems        float64
}{
	{"il.,:;'![]|", 0.29}, {"fjtrsI()- ", 0.42}, {`0123456789acegz?/*{}_\^~$` + "`", 0.51},
	{`bdhknopquvxySJ"`, 0.56}, {"wABCDEFGHKLNOPQRTUVXYZ+=<>&@", 0.79}, {"m%#", 0.84},
}

// commands holds the characters that need one with no package. A bracket or a star would be read
// as part of the \\ before it.
var commands = func() map[rune]string {
	all := map[rune]string{
		'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `{\char36}`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
		'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
		'[': "{[}", ']': "{]}", '*': "{*}", '`': "\\`{}", '"': `\texttt{"}`,
		'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
		'–': "{--}", '—': "{---}", '‘': "{`}", '’': "{'}", '“': "{``}", '”': "{''}", '\u00a0': "~",
	}
	const inMath = `α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu µ\mu
		ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
		ΑA ΒB Γ\Gamma Δ\Delta ΕE ΖZ ΗH Θ\Theta ΙI ΚK Λ\Lambda ΜM ΝN Ξ\Xi ΟO Π\Pi ΡP Σ\Sigma ΤT Υ\Upsilon Φ\Phi ΧX Ψ\Psi Ω\Omega
		≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ∼\sim ≪\ll ≫\gg ±\pm ×\times ÷\div ·\cdot −- √\surd ∞\infty ∈\in ⊂\subset ⊆\subseteq
		∪\cup ∩\cap ∅\emptyset ∑\Sigma ∂\partial ∇\nabla ¬\neg ∧\wedge ∨\vee →\rightarrow ←\leftarrow ↔\leftrightarrow
		↑\uparrow ↓\downarrow ⇒\Rightarrow ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⟨\langle ⟩\rangle ℓ\ell •\bullet …\ldots §\S
		†^\dagger ‡^\ddagger °^\circ ′' ⁺^+ ⁻^- ⁰^0 ¹^1 ²^2 ³^3 ⁴^4 ⁵^5 ⁶^6 ⁷^7 ⁸^8 ⁹^9 ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8 ₉_9`
	for entry := range strings.FieldsSeq(inMath) {
		runes := []rune(entry)
		all[runes[0]] = "$" + string(runes[1:]) + "$"
	}
	return all
}()

// accents holds the command for each combining mark.
var accents = map[rune]string{
	0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x304: "=", 0x306: "u", 0x307: ".", 0x308: `"`,
	0x30a: "r", 0x30b: "H", 0x30c: "v", 0x323: "d", 0x327: "c",
}

// glyphOf returns a character's glyph. One that LaTeX's own fonts lack is spelled out as its code.
func glyphOf(r rune) glyph {
	const widest, symbol = 1.03, 1.2
	command, hasCommand := commands[r]
	if r < unicode.MaxASCII {
		if !hasCommand {
			command = string(r)
		}
		for _, class := range asciiWidths {
			if strings.ContainsRune(class.characters, r) {
				return glyph{command, class.ems}
			}
		}
		return glyph{command, widest}
	}
	if hasCommand {
		return glyph{command, symbol}
	}
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 && parts[0] < unicode.MaxASCII && accents[parts[1]] != "" {
		return glyph{fmt.Sprintf(`\%s{%c}`, accents[parts[1]], parts[0]), max(glyphOf(parts[0]).ems, 0.5)}
	}
	code := fmt.Sprintf("{[}%U{]}", r)
	return glyph{code, 0.79 * float64(len(code)-len("{}{}"))}
}

var negative = regexp.MustCompile(`^-(\d)`)

// latex returns text that LaTeX sets as it is. Hyphens in a row would be set as one dash.
func latex(text string) string {
	var b strings.Builder
	for _, r := range norm.NFC.String(strings.ReplaceAll(Clean(text), "--", "-\x00-\x00")) {
		if r == 0 {
			b.WriteString("{}")
		} else {
			b.WriteString(glyphOf(r).command)
		}
	}
	return negative.ReplaceAllString(b.String(), `$$-$$$1`)
}

// latexProse is latex for a paragraph, whose lines may also end within a long word.
func latexProse(text string) string {
	const longWord = 80 // points
	var words []string
	for word := range strings.FieldsSeq(text) {
		parts := wrap.Lines(Clean(word), longWord, normalType.width)
		for i, part := range parts {
			parts[i] = latex(part)
		}
		words = append(words, strings.Join(parts, `\hfil\penalty0\hfilneg{}`))
	}
	return strings.Join(words, " ")
}
