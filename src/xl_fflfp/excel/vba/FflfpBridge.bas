Attribute VB_Name = "FflfpBridge"
' Carries a cell function's call to Python, xl_fflfp.excel.server, and its answer back.
Option Explicit
Option Private Module

' A table that may hold words. A failure is a message in the cell.
Public Function FflfpTable(ByVal functionName As String, ByVal arguments As Variant) As Variant
    #If Mac Then
        FflfpTable = "FFLFP cell functions work on Windows only. Use Solve on the FFLFP tab."
    #Else
        On Error GoTo failed
        FflfpTable = AskPython(functionName, arguments)
        Exit Function
failed:
        FflfpTable = "Python could not be reached. Run  fflfp doctor  in a terminal."
    #End If
End Function

' Bare numbers. A failure is a true error, which Python sends as that error's number in text.
Public Function FflfpNumbers(ByVal functionName As String, ByVal arguments As Variant) As Variant
    #If Mac Then
        FflfpNumbers = CVErr(xlErrNA)
    #Else
        Dim answer As Variant, rowIndex As Long, columnIndex As Long
        On Error GoTo failed
        answer = AskPython(functionName, arguments)
        If VarType(answer) = vbString Then
            answer = CVErr(CLng(answer))
        ElseIf IsTable(answer) Then
            For rowIndex = LBound(answer, 1) To UBound(answer, 1)
                For columnIndex = LBound(answer, 2) To UBound(answer, 2)
                    If VarType(answer(rowIndex, columnIndex)) = vbString Then
                        answer(rowIndex, columnIndex) = CVErr(CLng(answer(rowIndex, columnIndex)))
                    End If
                Next columnIndex
            Next rowIndex
        End If
        FflfpNumbers = answer
        Exit Function
failed:
        FflfpNumbers = CVErr(xlErrValue)
    #End If
End Function

' A range goes by its address, so that Python reads it exactly as it reads a named one.
Public Function FflfpArgument(Optional given As Variant) As Variant
    If IsMissing(given) Then
        FflfpArgument = Array("missing")
    ElseIf IsObject(given) Then
        FflfpArgument = Array("range", given.Worksheet.Parent.Name, given.Worksheet.Name, given.Address)
    Else
        FflfpArgument = Array("value", given)
    End If
End Function

Private Function AskPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim home As Object
    If TypeName(Application.Caller) = "Range" Then
        Set home = Application.Caller.Worksheet
    Else
        Set home = ActiveSheet
    End If
    ' ThisWorkbook, because xlwings would run code found on the sheets of the workbook given here.
    AskPython = XLPy.CallUDF("xl_fflfp.excel.server", "call", _
        Array(functionName, home.Parent.Name, home.Name, arguments), ThisWorkbook, Application.Caller)
End Function

Private Function IsTable(ByVal answer As Variant) As Boolean
    On Error Resume Next
    IsTable = UBound(answer, 2) >= LBound(answer, 2)
End Function
