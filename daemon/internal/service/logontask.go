package service

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

const (
	taskLog   = "service.log"
	taskPause = `"%SystemRoot%\System32\timeout.exe" /t 30 /nobreak >nul`
)

// restartLoop follows the daemon's command line in the batch file, and runs it
// again after a failure. The task's own rule would give up, and a headless
// conhost is reported to hide the exit status from it. A batch file without
// this text is out of date.
const restartLoop = ` 2>>"%~dp0` + taskLog + `" && exit /b 0` + "\r\n" +
	taskPause + " || exit /b 1\r\n" + // or the loop would spin
	"goto run\r\n"

// A logonTask runs a batch file, because a task can neither set variables nor
// keep a log.
type logonTask struct {
	run          runner
	localAppData string
	sid          string // the user's security identifier
}

// name includes the user, since all of a machine's tasks share one namespace.
func (m logonTask) name() string { return "pwcompanion-" + m.sid }

func (m logonTask) file(name string) string {
	return filepath.Join(m.localAppData, "pwcompanion", name)
}

func (m logonTask) schtasks(ctx context.Context, verb string, args ...string) error {
	_, err := m.run(ctx, "schtasks.exe", append([]string{verb, "/TN", m.name()}, args...)...)
	return err
}

func (m logonTask) install(ctx context.Context, s Spec) (State, error) {
	script, err := batchFile(s)
	if err != nil {
		return State{}, err
	}
	task, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(taskXML(m.sid))
	if err != nil {
		return State{}, err
	}
	_ = m.schtasks(ctx, "/End") // fails if there is no task yet
	if err := errors.Join(
		durable.WriteFile(m.file("service.cmd"), []byte(script)),
		durable.WriteFile(m.file("service.xml"), []byte(task)),
	); err != nil {
		return State{}, err
	}
	if err := m.schtasks(ctx, "/Create", "/XML", m.file("service.xml"), "/F"); err != nil {
		return State{}, fmt.Errorf("cannot create the logon task; put a shortcut to %s in your Startup folder instead: %w", m.file("service.cmd"), err)
	}
	if err = m.schtasks(ctx, "/Run"); err != nil {
		err = fmt.Errorf("the service is installed but did not start; log out and in again: %w", err)
	}
	return m.status(ctx), err
}

func (m logonTask) uninstall(ctx context.Context) error {
	if m.schtasks(ctx, "/Query") == nil {
		_ = m.schtasks(ctx, "/End") // it may not be running
		if err := m.schtasks(ctx, "/Delete", "/F"); err != nil {
			return err
		}
	}
	return remove(m.file("service.xml"), m.file("service.cmd"))
}

func (m logonTask) status(ctx context.Context) State {
	state := State{Installed: m.schtasks(ctx, "/Query") == nil, Path: m.file("service.xml")}
	if !state.Installed {
		return state
	}
	// What schtasks prints is translated; the names of PowerShell's states are not.
	word, err := m.run(ctx, "powershell.exe", "-NoProfile", "-NonInteractive", "-Command",
		"(Get-ScheduledTask -TaskName '"+m.name()+"').State")
	state.Enabled, state.Active = word != "Disabled", word == "Running"
	state.Outdated = !holds(m.file("service.cmd"), restartLoop)
	switch {
	case state.Outdated:
		state.Note = noteOutdated
	case err != nil:
		state.Note = "PowerShell could not tell whether it is running; see Task Scheduler."
	case !state.Enabled:
		state.Note = noteDisabled
	case !state.Active:
		state.Note = "It is not running; " + m.file(taskLog) + " says why."
	}
	return state
}

// batchFile returns the script that empties the log and keeps the daemon running.
// Between double quotes, only % and the quote itself mean anything to cmd.exe.
func batchFile(s Spec) (string, error) {
	if strings.Contains(strings.Join(slices.Concat(s.Env, []string{s.Executable}), ""), `"`) {
		return "", errors.New(`a logon task cannot use a path or variable with " in it; remove the quotes`)
	}
	quote := func(s string) string { return `"` + strings.ReplaceAll(s, "%", "%%") + `"` }
	lines := []string{"@echo off", "setlocal DisableDelayedExpansion", "chcp 65001 >nul"} // the rest is UTF-8
	for _, pair := range s.Env {
		lines = append(lines, "set "+quote(pair))
	}
	lines = append(lines, `type nul >"%~dp0`+taskLog+`"`, ":run", quote(s.Executable)+" daemon"+restartLoop)
	return strings.Join(lines, "\r\n"), nil
}

// taskXML holds no path of the user's, since Task Scheduler has no escape for %.
// A headless conhost keeps a window from opening. The settings undo defaults
// that would stop the daemon on battery power, or after three days.
func taskXML(sid string) string {
	return strings.ReplaceAll(`<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo><Description>pwcompanion: breach and password reuse alerts</Description></RegistrationInfo>
  <Triggers><LogonTrigger><UserId>{SID}</UserId></LogonTrigger></Triggers>
  <Principals>
    <Principal id="User">
      <UserId>{SID}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <RestartOnFailure><Interval>PT1M</Interval><Count>10</Count></RestartOnFailure>
  </Settings>
  <Actions Context="User">
    <Exec>
      <Command>%SystemRoot%\System32\conhost.exe</Command>
      <Arguments>--headless cmd.exe /d /c .\service.cmd</Arguments>
      <WorkingDirectory>%LOCALAPPDATA%\pwcompanion</WorkingDirectory>
    </Exec>
  </Actions>
</Task>
`, "{SID}", sid)
}
