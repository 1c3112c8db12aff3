// Package sheet reads tables as spreadsheets and people save them: with commas,
// semicolons, tabs or bars, a "sep=" line, a title above the header, headings in
// any case and order, extra columns, padding and blank rows.
package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"reliabilityd/internal/textfile"
	"reliabilityd/internal/units"
)

const (
	// MaxRows is the most rows below the header.
	MaxRows = 200_000
	// maxTitleLines is how far down the header may be.
	maxTitleLines = 50
	// maxLineLength bounds the cells that one row can make.
	maxLineLength = 1 << 16
)

// ErrNoHeader reports that no line names all the required columns.
var ErrNoHeader = errors.New("no header row")

// A Column is one that the caller wants.
type Column struct {
	// Names are its possible headings, best first, in lower case with only
	// letters and digits.
	Names    []string
	Required bool
}

// A Table holds the wanted columns of a file, in the order asked for.
type Table struct {
	// Headings are as written, and empty for a column that the file lacks.
	Headings []string
	// Others are the headings of the remaining columns.
	Others []string
	Rows   []Row
	// Continental says that semicolons part the cells, as they do where a comma
	// is the decimal mark.
	Continental bool
}

// A Row is a line of trimmed cells.
type Row struct {
	Line int
	// Cells has one for each wanted column.
	Cells []string
	// Others go with Table.Others, but stop where the row does.
	Others []string
}

// Notation returns how the numbers of a column are written.
func (t *Table) Notation(column int) units.Notation {
	notation := units.Notation{Continental: t.Continental}
	for _, row := range t.Rows {
		notation.Learn(row.Cells[column])
	}
	return notation
}

// Read finds the header in decoded text and returns the rows below it. Errors
// other than ErrNoHeader give name and a line.
func Read(name, text string, columns []Column) (*Table, error) {
	separators := []rune{',', ';', '\t', '|'}
	offset, number := 0, 0
	for line := range strings.Lines(text) {
		if number++; number > maxTitleLines || len(line) > maxLineLength {
			break
		}
		offset += len(line)
		if declared := separatorLine.FindStringSubmatch(line); declared != nil {
			separators = slices.Insert(separators, 0, []rune(declared[1])[0])
			continue
		}
		for _, separator := range separators {
			cells, err := newReader(line, separator).Read()
			if err != nil {
				continue
			}
			if h, ok := matchHeader(cells, columns); ok {
				h.line, h.separator = number, separator
				return h.read(name, text[offset:])
			}
		}
	}
	return nil, ErrNoHeader
}

var (
	separatorLine = regexp.MustCompile(`(?i)^"?sep=([[:punct:]\t])"?[,;\s]*$`)
	// remark is the "(EUR)" of "Cost (EUR)".
	remark = regexp.MustCompile(`[(\[].*[)\]]`)
)

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	// Trimming would swallow empty cells between tabs.
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// Fold reduces a heading to the form of Column.Names.
func Fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, remark.ReplaceAllString(heading, ""))
}

// A header is the row that names the columns.
type header struct {
	cells, folded []string
	// places holds each wanted column's position, or -1.
	places    []int
	line      int
	separator rune
}

func matchHeader(cells []string, columns []Column) (header, bool) {
	h := header{cells: cells}
	for i, cell := range cells {
		cells[i] = trim(cell)
		h.folded = append(h.folded, Fold(cell))
	}
	for _, column := range columns {
		place := -1
		for _, name := range column.Names {
			if place = slices.Index(h.folded, name); place >= 0 {
				break
			}
		}
		if place < 0 && column.Required {
			return h, false
		}
		h.places = append(h.places, place)
	}
	return h, true
}

func (h header) read(name, body string) (*Table, error) {
	problems := textfile.Problems{File: name}
	table := &Table{Headings: h.pick(h.cells), Continental: h.separator == ';'}
	var others []int
	for i, heading := range h.cells {
		switch {
		case heading == "" || slices.Contains(h.places, i):
		case slices.Contains(h.places, slices.Index(h.folded, h.folded[i])):
			problems.Addf(h.line, "two columns could be %s: remove or rename one", textfile.Quote(heading))
		default:
			table.Others = append(table.Others, heading)
			others = append(others, i)
		}
	}

	body, line := tidyQuotes(body, byte(h.separator))
	if line > 0 {
		problems.Addf(h.line+line, "a quote is never closed, or the line is too long: close it; was the file cut short?")
		return nil, problems.Err()
	}
	reader := newReader(body, h.separator)
	for !problems.Full() {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, textfile.Errorf(name, 0, "%v", err)
		}
		line, _ := reader.FieldPos(0)
		row := Row{Line: h.line + line, Cells: h.pick(cells)}
		switch filled := filledWidth(cells); {
		case filled == 0, slices.Equal(row.Cells, table.Headings):
			// A blank row, or the header again where two exports were joined.
		case strings.HasPrefix(cells[0], "#") && (filled == 1 || strings.HasPrefix(cells[0], "# ")):
		case filled > filledWidth(h.cells) && (h.separator == ',' || filled > len(h.cells)) && !h.spare(cells):
			problems.Addf(row.Line, "the row has %d cells but the header has %d: a %q inside a value, such as a thousands separator or a decimal comma, needs quotes round the value",
				filled, filledWidth(h.cells), h.separator)
		case len(table.Rows) == MaxRows:
			return nil, textfile.Errorf(name, row.Line, "the table has more than the limit of %d rows", MaxRows)
		default:
			for _, place := range others {
				if place >= len(cells) {
					break
				}
				row.Others = append(row.Others, trim(cells[place]))
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return table, problems.Err()
}

// spare reports whether the cells past the last heading are a remark in a
// column with no heading, rather than the rest of a number split at its comma.
func (h header) spare(cells []string) bool {
	first := trim(cells[filledWidth(h.cells)])
	return filledWidth(cells) <= len(h.cells) && (first == "" || !unicode.IsDigit(rune(first[0])))
}

func (h header) pick(cells []string) []string {
	picked := make([]string, len(h.places))
	for i, place := range h.places {
		if place >= 0 && place < len(cells) {
			picked[i] = trim(cells[place])
		}
	}
	return picked
}

// filledWidth counts cells up to the last that is not blank.
func filledWidth(cells []string) int {
	for len(cells) > 0 && trim(cells[len(cells)-1]) == "" {
		cells = cells[:len(cells)-1]
	}
	return len(cells)
}

// trim removes padding, and the ="007" that keeps a spreadsheet from dropping zeros.
func trim(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' })
	if inner, ok := strings.CutPrefix(cell, `="`); ok && strings.HasSuffix(inner, `"`) {
		return inner[:len(inner)-1]
	}
	return cell
}
