package wire

import "encoding/json"

// The contents that both the kernel and its client handle. The others are
// declared where the kernel answers them.

// ExecuteRequest is the content of an execute_request.
type ExecuteRequest struct {
	// Code is nil where the request lacks it.
	Code            *string           `json:"code"`
	Silent          bool              `json:"silent"`
	StoreHistory    bool              `json:"store_history"`
	UserExpressions map[string]string `json:"user_expressions"`
	AllowStdin      bool              `json:"allow_stdin"`
	StopOnError     bool              `json:"stop_on_error"`
}

// Status is the content of a status message.
type Status struct {
	// State is "starting", "busy" or "idle".
	State string `json:"execution_state"`
}

// Stream is the content of a stream message.
type Stream struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Bundle is a value by MIME type, as it travels and as a notebook stores it.
type Bundle struct {
	Data     map[string]json.RawMessage `json:"data"`
	Metadata map[string]json.RawMessage `json:"metadata"`
}

// Result is the content of an execute_result.
type Result struct {
	Bundle
	Count int `json:"execution_count"`
}

// Display is the content of a display_data or an update_display_data.
type Display struct {
	Bundle
	Transient Transient `json:"transient"`
}

// Transient is the part of a display that a notebook does not store.
type Transient struct {
	DisplayID string `json:"display_id,omitempty"`
}

// Clear is the content of a clear_output.
type Clear struct {
	Wait bool `json:"wait"`
}

// Error is the content of an error message, and part of a failed reply.
type Error struct {
	Name      string   `json:"ename"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

// Shutdown is the content of a shutdown_request.
type Shutdown struct {
	Restart bool `json:"restart"`
}
