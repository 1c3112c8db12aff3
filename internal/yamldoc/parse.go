// Package yamldoc reads YAML and JSON into a tree that is safe to walk and that
// keeps what decoding into structs would lose: line numbers, the order and case
// of keys, and each scalar as it was written, so that the id 007 is not 7.
package yamldoc

import (
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"reliabilityd/internal/textfile"
)

// Limits on a document, with its aliases written out.
const (
	MaxValues = 2_000_000
	MaxDepth  = 32
)

// Parse reads one YAML or JSON document in any encoding that textfile knows.
// The tree holds only mappings, sequences and scalars: aliases and "<<" merges
// are resolved, and the keys of a mapping are distinct scalars. Errors give name
// and a line. An empty document is an error.
func Parse(name string, data []byte) (*yaml.Node, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, textfile.Errorf(name, 0, "%v", err)
	}
	return ParseText(name, text)
}

// ParseText is Parse for text that is already decoded.
func ParseText(name, text string) (*yaml.Node, error) {
	// The tree takes a hundred times the room of the shortest text for it, so
	// count what can start a value before building any.
	marks := 0
	for _, mark := range []string{",", "\n", "[", "{", "- ", "? ", ": "} {
		marks += strings.Count(text, mark)
	}
	if marks > MaxValues {
		return nil, textfile.Errorf(name, 0, tooManyValues, MaxValues)
	}

	parse := parseYAML
	if json.Valid([]byte(text)) {
		parse = parseJSON
	}
	root, err := parse(name, text)
	if err != nil {
		return nil, err
	}
	if IsNull(root) {
		return nil, textfile.Errorf(name, 0, "the file is empty")
	}
	r := resolver{problems: textfile.Problems{File: name}, anchors: map[*yaml.Node]extent{}}
	r.resolve(root, 1)
	if err := r.problems.Err(); err != nil {
		return nil, err
	}
	return root, nil
}

// IsNull reports whether a value is absent, blank or null.
func IsNull(node *yaml.Node) bool {
	return node == nil || node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

func parseYAML(name, text string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(name, text, err)
		case len(document.Content) == 0 || IsNull(document.Content[0]):
		case root != nil:
			return nil, textfile.Errorf(name, document.Line, `a second document starts here: remove the "---" and join the two`)
		default:
			root = document.Content[0]
		}
	}
}

var (
	yamlError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)
	badSpace  = regexp.MustCompile(`(?m)^ *\t|(^ *|[:-])\x{a0}`)
)

// syntaxError adds the likely cause to the YAML library's complaint.
func syntaxError(name, text string, err error) error {
	if strings.EqualFold(filepath.Ext(name), ".json") || strings.HasPrefix(strings.TrimSpace(text), `{"`) {
		return jsonError(name, text)
	}
	line, message := 0, err.Error()
	if parts := yamlError.FindStringSubmatch(message); parts != nil {
		line, _ = strconv.Atoi(parts[1])
		message = parts[2]
	}
	fix := `check the indentation, and put quotes round text that holds ": ", " #" or brackets, or starts with a sign such as @, * or %`
	switch space := badSpace.FindStringIndex(text); {
	case strings.Contains(message, "max depth"):
		return textfile.Errorf(name, line, tooDeep, MaxDepth)
	case strings.Contains(message, "control characters"):
		fix = "remove them, or write them as escapes in double quotes"
	case strings.Contains(message, "end of stream"), strings.Count(text, "{")+strings.Count(text, "[") > strings.Count(text, "}")+strings.Count(text, "]"):
		fix = "a bracket or a quote is never closed; was the file cut short?"
	case space != nil:
		line, fix = textfile.LineAt(text, space[0]), "use plain spaces here, not tabs or no-break spaces"
	}
	return textfile.Errorf(name, line, "not valid YAML (%.200s): %s", message, fix)
}
