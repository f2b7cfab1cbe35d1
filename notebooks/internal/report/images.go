package report

import (
	"bytes"
	"encoding/base64"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

// svg is safe as the source of an img element, where it runs and loads nothing.
const svg = "image/svg+xml"

// maxPicture is the size of the largest file that a report embeds.
const maxPicture = 32 << 20

func dataURI(mime string, data []byte) string {
	return "data:" + mime + ";base64," + base64.StdEncoding.EncodeToString(data)
}

// bundledImage returns the best picture in b as a data URI, or "".
func bundledImage(b ipynb.Bundle) (mime, uri string) {
	for _, mime := range []string{svg, "image/png", "image/jpeg", "image/gif", "image/webp"} {
		text := b.Text(mime)
		if text == "" {
			continue
		}
		// Clients store an attached SVG in base64, and kernels send theirs as text.
		if data, err := base64.StdEncoding.DecodeString(text); err == nil {
			return mime, dataURI(mime, data)
		}
		if mime == svg {
			return mime, dataURI(mime, []byte(text))
		}
	}
	return "", ""
}

// embed returns the picture at src as a data URI, or "" if it is neither an
// attachment nor a picture in the notebook's folder.
func (p *page) embed(src string, attachments map[string]ipynb.Bundle) string {
	if strings.HasPrefix(src, "data:image/") {
		return src
	}
	if name, ok := strings.CutPrefix(src, "attachment:"); ok {
		if unescaped, err := url.PathUnescape(name); err == nil && attachments[name] == nil {
			name = unescaped
		}
		_, uri := bundledImage(attachments[name])
		return uri
	}
	u, err := url.Parse(src)
	if err != nil || u.Scheme != "" || u.Host != "" || p.Files == nil {
		return ""
	}
	name := path.Clean(u.Path)
	if info, err := fs.Stat(p.Files, name); err != nil || !info.Mode().IsRegular() || info.Size() > maxPicture {
		return ""
	}
	data, err := fs.ReadFile(p.Files, name)
	if mime := pictureType(name, data); err == nil && mime != "" {
		return dataURI(mime, data)
	}
	return ""
}

// pictureType goes by content, so that no other kind of file ends up in a report.
func pictureType(name string, data []byte) string {
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case starts("\x89PNG"):
		return "image/png"
	case starts("\xff\xd8\xff"):
		return "image/jpeg"
	case starts("GIF8"):
		return "image/gif"
	case starts("RIFF") && len(data) > 12 && string(data[8:12]) == "WEBP":
		return "image/webp"
	case strings.EqualFold(path.Ext(name), ".svg") && bytes.Contains(data, []byte("<svg")):
		return svg
	}
	return ""
}
