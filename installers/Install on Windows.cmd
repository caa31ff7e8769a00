@echo off
rem Double-click this to install Hemiola, or to upgrade it. It needs no administrator.
rem The one argument that it takes is "--port N", for a daemon that is not on the usual port.
setlocal
title Install Hemiola
pushd "%~dp0.."
if not exist constraints.txt goto packed

rem uv installs Python and the packages. One that is missing or too old is fetched for Hemiola alone.
set "OWN_UV=%LOCALAPPDATA%\Hemiola\uv"
set "PATH=%OWN_UV%;%PATH%"
uv tool run --constraints constraints.txt --help >nul 2>nul
if not errorlevel 1 goto install
echo Fetching uv, which installs Python.
set "UV_UNMANAGED_INSTALL=%OWN_UV%"
powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex"
if not exist "%OWN_UV%\uv.exe" goto offline

:install
rem Windows on Arm runs this Python too, and has no wheels for its own.
if not defined UV_PYTHON set "UV_PYTHON=cpython-3.13-windows-x86_64-none"
if not defined UV_PYTHON_PREFERENCE set "UV_PYTHON_PREFERENCE=only-managed"
if not defined UV_TOOL_BIN_DIR set "UV_TOOL_BIN_DIR=%USERPROFILE%\.local\bin"

rem The new version stops the old. So a download that fails leaves the old one installed and running.
echo Fetching Python and Hemiola's packages.
uv tool run --isolated --constraints constraints.txt --from . hemiola stop %*
if errorlevel 1 goto offline

rem Copies, since a linked DLL cannot be deleted while any other program has its twin loaded.
rem --force starts afresh, which only a broken install or one by another tool needs.
set "INSTALL=uv tool install --quiet --link-mode copy --constraints constraints.txt --reinstall-package hemiola"
echo Installing.
%INSTALL% .
if errorlevel 1 %INSTALL% --force .
if errorlevel 1 goto failed
uv tool update-shell >nul 2>nul

"%UV_TOOL_BIN_DIR%\hemiola.exe" install --guided %*
if errorlevel 1 goto failed
echo You can close this window.
pause
exit /b 0

:packed
echo The rest of the download is missing. Right-click the ZIP file, choose Extract All, and open this file there.
pause
exit /b 1

:offline
echo Nothing was changed. If the lines above tell of a download, check your internet connection and try again.
pause
exit /b 1

:failed
echo The installation is not complete, and the lines above say why. It is safe to run this again.
pause
exit /b 1
