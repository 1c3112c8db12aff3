package config

import (
	"path/filepath"
	"testing"
)

func TestExamplesAreValid(t *testing.T) {
	paths, err := filepath.Glob("../../configs/*/reliabilityd.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no examples: %v", err)
	}
	for _, path := range paths {
		if _, _, err := NewLoader(path).WithoutEnvironment().Load(); err != nil {
			t.Error(err)
		}
	}
}
