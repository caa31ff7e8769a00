@echo off
rem Double-click this to remove Hemiola. Your renders and all that you saved stay.
setlocal
title Uninstall Hemiola
set "OWN_UV=%LOCALAPPDATA%\Hemiola\uv"
set "PATH=%OWN_UV%;%PATH%"
if not defined UV_TOOL_BIN_DIR set "UV_TOOL_BIN_DIR=%USERPROFILE%\.local\bin"
if not exist "%UV_TOOL_BIN_DIR%\hemiola.exe" goto absent

"%UV_TOOL_BIN_DIR%\hemiola.exe" uninstall %*
if errorlevel 1 goto failed
uv tool uninstall hemiola
if errorlevel 1 goto failed
if exist "%OWN_UV%\uv.exe" rmdir /s /q "%OWN_UV%"
echo Hemiola is removed. You can close this window.
pause
exit /b 0

:absent
echo Hemiola is not installed.
pause
exit /b 1

:failed
echo Hemiola is not removed, and the lines above say why.
pause
exit /b 1
