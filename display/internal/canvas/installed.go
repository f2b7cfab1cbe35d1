package canvas

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
)

// wideFonts names, best first, the font files of Linux, macOS and Windows that cover many scripts.
var wideFonts = []string{
	"notosanscjk-regular.*", "notosanscjk*-regular.*", "sourcehansans*-regular.*", "ipa*g.ttf", "wqy-*", "droidsansfallback*",
	"ヒラギノ角ゴシック w3.*", "hiragino sans gb.*", "applesdgothicneo.*", "arial unicode.*",
	"yugothr.*", "meiryo.*", "msgothic.*", "msyh.*", "malgun.*", "segoeui.*", "seguisym.*", "nirmala.*", "leelawui.*",
	"dejavusans.*", "notosans*-regular.*", "freesans.*",
}

func fontFolders() []string {
	home, _ := os.UserHomeDir()
	switch runtime.GOOS {
	case "windows":
		return []string{filepath.Join(os.Getenv("SystemRoot"), "Fonts"), filepath.Join(home, `AppData\Local\Microsoft\Windows\Fonts`)}
	case "darwin":
		return []string{"/System/Library/Fonts", "/Library/Fonts", filepath.Join(home, "Library/Fonts")}
	}
	return []string{"/usr/share/fonts", "/usr/local/share/fonts", filepath.Join(home, ".local/share/fonts"), filepath.Join(home, ".fonts")}
}

// installedFonts lists the wide fonts of this computer, best first.
var installedFonts = sync.OnceValue(func() []string {
	ranked := make([][]string, len(wideFonts))
	for _, folder := range fontFolders() {
		// A folder that is missing or unreadable just has no fonts.
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
			name := strings.ToLower(norm.NFC.String(filepath.Base(path)))
			rank := slices.IndexFunc(wideFonts, func(pattern string) bool {
				ok, _ := filepath.Match(pattern, name)
				return ok
			})
			if rank >= 0 {
				ranked[rank] = append(ranked[rank], path)
			}
			return nil
		})
	}
	return slices.Concat(ranked...)
})

func installedGlyph(r rune) (glyph, bool) {
	for _, path := range installedFonts() {
		if g, ok := fileGlyph(path, r); ok {
			return g, true
		}
	}
	return glyph{}, false
}

// fileGlyph reads one glyph without loading the file, which may be tens of megabytes.
func fileGlyph(path string, r rune) (glyph, bool) {
	file, err := os.Open(path)
	if err != nil {
		return glyph{}, false
	}
	defer file.Close()
	collection, err := sfnt.ParseCollectionReaderAt(file)
	if err != nil {
		return glyph{}, false
	}
	f, err := collection.Font(0)
	if err != nil {
		return glyph{}, false
	}
	return vectorGlyph(f, r)
}
